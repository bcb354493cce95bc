"""The settings of the location studies."""

from typing import Annotated, Literal

from pydantic import Field

from moveup_contracts.settings.base import Section, Share

SurvivalName = Literal["valenzuela", "de_maio", "waalewijn", "larsen"]
Measure = Literal["coverage", "quality", SurvivalName]


class Spread(Section):
    """How response times vary. Each is a standard deviation, as a share of the mean.

    The defaults are those that van den Berg, Kommer and Zuzáková measured in Amsterdam.
    """

    pre_trip_cv: Annotated[float, Field(ge=0, le=2)] = 0.4824
    travel_cv: Annotated[float, Field(ge=0, le=0.5)] = 0.25


class FractionalSettings(Spread):
    """MEXCLP with fractional coverage."""

    measure: Measure = "coverage"
    target: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Find the smallest fleet that meets this in each period."""
    iterate_busy_fraction: bool = False


class CompareSettings(Spread):
    """The models of the comparison study, and its scenarios."""

    survival: SurvivalName = "valenzuela"
    min_survival: Share = 0.05
    min_quality: Share = 0.5
    scenarios: Annotated[int, Field(ge=2, le=100_000)] = 500
