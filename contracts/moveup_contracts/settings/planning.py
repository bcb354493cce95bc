"""What `build` and `locate` solve."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from moveup_contracts.settings.base import Positive, Seconds, Section, Share


def _listed(ids: Any) -> Any:
    return [ids] if isinstance(ids, str | int) else ids


SiteIds = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class TableSettings(Section):
    """The compliance tables that `build` solves."""

    model: Literal["mexprep", "amexprep", "mecrp"] = "mexprep"
    """Who serves a call: the nearest unit that is not busy (`mexprep`), the same with Larson's
    correction (`amexprep`), or the nearest unit (`mecrp`)."""
    penalty: str | dict[str, float] = "coverage"
    """What a response time costs, in tables and home sites: a penalty's name, or the weights of a
    mix by name."""
    quality_best_s: Seconds = 480
    """Where service quality starts to fall."""
    quality_worst_s: Seconds = 1_500
    """Where it reaches 0."""
    travel_cv: Annotated[float, Field(ge=0, le=1)] = 0
    """The standard deviation of a drive, as a share of its mean. By default responses vary as
    `travel.noise` and the delays' spreads say."""
    pre_trip_cv: Annotated[float, Field(ge=0, le=2)] | None = None
    """The same for the delay before the drive. By default `fractional.pre_trip_cv` where
    `travel_cv` is set."""
    changes: int | Literal["half", "all"] = 0
    """How many of level k's sites level k + 1 may give up: a number, `half` (k/2, rounded up) or
    `all`. With 0 the table is nested, and crews move least."""
    forbidden_sites: SiteIds = ()
    """Sites that no table, plan or policy uses."""
    required_sites: dict[str, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    """For a site's id, the level from which it holds a unit. It is a home site too, if the fleet
    reaches that level."""
    min_level_weight: Share = 0.001
    """The least weight of a level. The lowest levels are rare, but they are those of a crisis. 0
    gives the paper's objective."""
    gap: Share = 0.0001
    """Stop once the table is proven this near to the best."""
    time_limit_s: Positive = 60
    """For each period's table. Then the best so far is returned, with its true gap. It counts the
    work done, in seconds of a usual processor, so that every run stops at the same table."""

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
    """Limits and costs for `locate`, and for the home sites of `build`."""

    max_sites: Annotated[int, Field(ge=1)] | None = None
    """The most sites that may be open. Tables and policies use no others."""
    opening_cost: Share = 0
    """For each site that any period uses, as a share of all calls: at 0.005 a site must add half a
    point of coverage. The column `opening_cost` of sites.csv overrides it."""
    relocation_cost: Share = 0
    """For each unit that changes site between periods, per day, as a share of all calls."""
    fixed_sites: SiteIds = ()
    """Open and paid for in any case. They count towards `max_sites`, and may stay empty."""
    cover_all: bool = False
    """In every period, a unit within reach of each zone that any site reaches."""
    gap: Share = 0.0001
    """Stop once the plan is proven this near to the best."""
    time_limit_s: Positive = 60
    """For each solve, and counted as `table.time_limit_s` is. Then the best plan so far is
    returned, with its true gap."""
