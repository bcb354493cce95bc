"""How the ambulance service works: its fleet, delays, calls and periods."""

from datetime import time
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from moveup_contracts.settings.as_is import DayOfShares
from moveup_contracts.settings.base import (
    MAX_UNITS,
    BusyFraction,
    Positive,
    Seconds,
    Section,
    Share,
    UnitCount,
)
from moveup_contracts.settings.priorities import Label, Limit, SecondUnits
from moveup_contracts.spread import Spread

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _short_day(day: Any) -> Any:
    return day.strip().lower()[:3] if isinstance(day, str) else day


def _padded_hour(clock: Any) -> Any:
    return f"0{clock}" if isinstance(clock, str) and clock[1:2] == ":" else clock


ClockTime = Annotated[time, BeforeValidator(_padded_hour)]
Day = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(_short_day)
]
Classes = dict[Label, Annotated[int, Field(ge=0, le=MAX_UNITS)]]


class FleetSettings(Section):
    """The units on duty."""

    units: UnitCount | None = None
    """By default the most that units.csv has on duty together, or else one per site."""
    classes: Classes = Field(default_factory=dict)
    """The units of each class, as in {ALS = 14, BLS = 12}. By default as in units.csv."""
    busy_fraction: BusyFraction = 0.3
    """The share of its time on duty that a unit spends on calls."""
    out_of_service: DayOfShares = (0,)
    """In a replay, the share of its time between calls that a unit cannot be sent, beyond the
    breaks in units.csv: one number, or 24 by the hour."""
    out_of_service_s: Annotated[Seconds, Field(ge=60)] = 1_800
    """How long such a spell lasts."""


class ResponseSettings(Section):
    """A response time is dispatch, plus chute (none for a unit that is driving), plus travel."""

    threshold_s: Limit = 720
    """On time means at most this."""
    clock_start: Literal["call", "dispatch", "en_route"] = "call"
    """From when a response is timed."""
    target: Share | None = None
    """The share on time that the agency must meet."""
    target_mean_s: Limit | None = None
    """The mean response that the agency must meet."""
    dispatch_s: Seconds = 120
    """From the call to the dispatch."""
    chute_s: Seconds = 60
    """From the dispatch until a parked unit moves."""
    chute_on_road_s: Seconds = 0
    """In a replay, the same for a crew that is in its vehicle."""
    dispatch_spread: Spread = ()
    """How `dispatch_s` varies: times at the percentiles 0, 5, 10, 25, 50, 75, 90, 95, 99 and 100.
    They are scaled to its mean. By default it does not vary."""
    chute_spread: Spread = ()
    """Likewise for `chute_s`."""
    relocation_delay_s: Seconds = 180
    """Before a parked unit sets off for another site."""
    relocation_factor: Annotated[Positive, Field(le=10)] = 1.1111
    """A drive without sirens, over one with."""


class CallSettings(Section):
    """These generate calls, and fill in where a trace gives no durations."""

    per_hour: Annotated[Positive, Field(le=10_000)] | None = None
    """The mean over the week. By default the rate that gives `fleet.busy_fraction`."""
    on_scene_s: Seconds = 720
    """The mean time on scene."""
    transport_fraction: Share = 0.8
    """The share of calls that go to a hospital."""
    handover_s: Seconds = 900
    """The mean time at the hospital."""
    on_scene_spread: Spread = ()
    """How `on_scene_s` varies, in the form of `response.dispatch_spread`. By default
    exponentially."""
    handover_spread: Spread = ()
    """Likewise for `handover_s`."""
    hospital_choice_s: Seconds = 0
    """A hospital that is this much farther is chosen 2.7 times less often. 0: the nearest."""
    cancelled_fraction: Share = 0
    """The share of calls whose unit is called off on the way."""
    cancelled_s: Seconds = 300
    """The mean time for which such a call holds its unit."""
    second_units: SecondUnits = 0
    """How many more units a call takes on average, beyond the first."""
    second_along: Share = 0
    """The share of those that go along with the first, and stop the clock if they arrive first."""
    second_unit_s: Seconds = 1_200
    """The mean time for which a call holds each second unit."""
    exact_places: bool = False
    """In a replay, drive to each call's own position, and not to the centre of its zone."""
    priorities: tuple[str, ...] = ()
    """Without `[[priorities]]`: the order in which a trace's wait. By default sorted."""


class PeriodSettings(Section):
    """A period lasts until the next one starts. Without any, the week is one period, `all`."""

    name: Annotated[str, Field(pattern=r"^[\w-]+$")]
    """Letters, digits, `_` and `-`."""
    start: ClockTime
    """A local time of day."""
    days: Annotated[tuple[Day, ...], Field(min_length=1)] | None = None
    """On which it starts, such as `["sat", "sun"]`. By default every day."""
    units: UnitCount | None = None
    """Goes before `fleet.units`, even one from `--set`."""
    classes: Classes = Field(default_factory=dict)
    """As `fleet.classes`."""
    shares: dict[str, Share] = Field(default_factory=dict)
    """Each priority's share of this period's calls, by name. By default as over the week."""
    busy_fraction: BusyFraction | None = None
    """Goes before `fleet.busy_fraction`."""
    travel_factor: Annotated[Positive, Field(le=10)] = 1.0
    """Multiplies its travel times."""
