"""What `build` and `locate` solve."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from moveup_contracts.settings.base import Positive, Seconds, Section, Share


def _listed(ids: Any) -> Any:
    return [ids] if isinstance(ids, str | int) else ids


SiteIds = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class TableSettings(Section):
    model: Literal["mexprep", "amexprep", "mecrp"] = "mexprep"
    penalty: str | dict[str, float] = "coverage"
    """A penalty's name, or the weights of a mix by name."""
    quality_best_s: Seconds = 480
    quality_worst_s: Seconds = 1_500
    travel_cv: Annotated[float, Field(ge=0, le=1)] = 0
    """The standard deviation of a drive, as a share of its mean."""
    changes: int | Literal["half", "all"] = 0
    forbidden_sites: SiteIds = ()
    required_sites: dict[str, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    """For a site's id, the level from which it holds a unit."""
    min_level_weight: Share = 0.001
    gap: Share = 0.0001
    time_limit_s: Positive = 60
    """For each period's table."""

    @field_validator("penalty", mode="before")
    @classmethod
    def _a_name_or_a_mix(cls, penalty: Any) -> Any:
        if isinstance(penalty, str):
            return penalty
        weights = list(penalty.values()) if isinstance(penalty, dict) else [None]
        if not all(isinstance(each, int | float) and 0 <= each <= 1e9 for each in weights):
            raise ValueError("give a name, or weights from 0 up, as in {coverage = 600, time = 1}")
        if not any(weights):
            raise ValueError("a mix needs a weight above 0")
        return penalty

    @field_validator("changes", mode="before")
    @classmethod
    def _a_count_or_a_word(cls, changes: Any) -> Any:
        if changes not in ("half", "all") and not str(changes).isdecimal():
            raise ValueError('give a whole number from 0 up, "half" or "all"')
        return changes

    @model_validator(mode="after")
    def _quality_falls(self) -> Self:
        if self.quality_best_s >= self.quality_worst_s:
            raise ValueError("quality_best_s must be less than quality_worst_s")
        return self


class LocateSettings(Section):
    max_sites: Annotated[int, Field(ge=1)] | None = None
    opening_cost: Share = 0
    relocation_cost: Share = 0
    fixed_sites: SiteIds = ()
    """Open whatever they cost. They count towards `max_sites`."""
    cover_all: bool = False
    """In every period, a unit within reach of each zone that any site reaches."""
    gap: Share = 0.0001
    time_limit_s: Positive = 60
