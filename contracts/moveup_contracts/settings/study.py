"""The settings of the location studies."""

from typing import Annotated, Literal

from pydantic import Field

from moveup_contracts.settings.base import Section, Share

SurvivalName = Literal["valenzuela", "valenzuela_on_arrival", "de_maio", "waalewijn", "larsen"]
Measure = Literal["coverage", "quality", SurvivalName]


class Variation(Section):
    """How response times vary. Each is a standard deviation, as a share of the mean.

    The defaults are those that van den Berg, Kommer and Zuzáková measured in Amsterdam.
    """

    pre_trip_cv: Annotated[float, Field(ge=0, le=2)] = 0.4824
    """The standard deviation of the lognormal delay before a trip, as a share of `dispatch_s` +
    `chute_s`. The default was measured in Amsterdam."""
    travel_cv: Annotated[float, Field(ge=0, le=0.5)] = 0.25
    """That of a normal drive, as a share of its mean."""


class FractionalSettings(Variation):
    """MEXCLP with fractional coverage."""

    measure: Measure = "coverage"
    """What to maximise."""
    target: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Find the smallest fleet that earns this much of the measure, in each period."""
    iterate_busy_fraction: bool = False
    """Work the busy fraction out from `calls.per_hour` and the plan's own drives, and solve again
    until the two agree."""


class CompareSettings(Variation):
    """The models of the comparison study, and its scenarios."""

    survival: SurvivalName = "valenzuela"
    """The survival function."""
    min_survival: Share = 0.05
    """The standard of the `+s` models."""
    min_quality: Share = 0.5
    """The standard of the `+q` models."""
    scenarios: Annotated[int, Field(ge=2, le=100_000)] = 500
    """How many are drawn. `locate` uses all settings here but this one."""
