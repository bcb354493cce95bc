"""How the ambulance service works: its fleet, delays, calls and periods."""

from datetime import time
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from moveup_contracts.settings.base import (
    BusyFraction,
    Positive,
    Seconds,
    Section,
    Share,
    UnitCount,
)

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _short_day(day: Any) -> Any:
    return day.strip().lower()[:3] if isinstance(day, str) else day


def _padded_hour(clock: Any) -> Any:
    return f"0{clock}" if isinstance(clock, str) and clock[1:2] == ":" else clock


ClockTime = Annotated[time, BeforeValidator(_padded_hour)]
Day = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(_short_day)
]


class FleetSettings(Section):
    units: UnitCount | None = None
    """By default the most that units.csv has on duty together, or else one per site."""
    busy_fraction: BusyFraction = 0.3


class ResponseSettings(Section):
    threshold_s: Annotated[Seconds, Field(gt=0)] = 720
    dispatch_s: Seconds = 120
    chute_s: Seconds = 60
    relocation_delay_s: Seconds = 180
    relocation_factor: Annotated[Positive, Field(le=10)] = 1.1111


class CallSettings(Section):
    per_hour: Annotated[Positive, Field(le=10_000)] | None = None
    """By default the rate that keeps the fleet as busy as `fleet.busy_fraction` says."""
    on_scene_s: Seconds = 720
    transport_fraction: Share = 0.8
    handover_s: Seconds = 900
    priorities: tuple[str, ...] = ()
    """A trace's priorities, most urgent first. By default they rank in sorted order."""


class PeriodSettings(Section):
    name: Annotated[str, Field(pattern=r"^[\w-]+$")]
    start: ClockTime
    days: Annotated[tuple[Day, ...], Field(min_length=1)] | None = None
    units: UnitCount | None = None
    busy_fraction: BusyFraction | None = None
    travel_factor: Annotated[Positive, Field(le=10)] = 1.0
