"""The response standard: whether a response is on time, and how likely that is from a place.

An array of times has zones on its last axis, unless `zone` says which zone each time is for.
"""

from dataclasses import dataclass
from types import EllipsisType
from typing import TypeVar

from moveup_contracts.arrays import Bools, Floats, Ints

Zone = Ints | int | EllipsisType
Time = TypeVar("Time", float, Floats)


@dataclass(frozen=True, eq=False)
class Standard:
    limit_s: float  # as the agency states it, for titles and plots
    zone_limit_s: Floats  # [zone]
    dispatch_s: float
    chute_s: float  # only a parked crew needs it
    clock_start: str = "call"
    drive_factor: float = 1.0  # on the time with sirens
    target: float | None = None  # the share on time
    target_mean_s: float | None = None

    def on_clock_s(self, until_dispatch_s: Time, chute_s: Time, drive_s: Time) -> Time:
        """What counts of a response's stages. A wait for a unit is part of the first."""
        if self.clock_start == "en_route":
            return drive_s
        return (until_dispatch_s + chute_s if self.clock_start == "call" else chute_s) + drive_s

    def delay_s(self, parked: bool = True) -> float:
        """The mean time on the clock before the drive starts."""
        return self.on_clock_s(self.dispatch_s, self.chute_s * parked, 0.0)

    def response_s(self, drive_s: Floats, parked: bool = True) -> Floats:
        """The mean time on the clock, for drives as `Period.drive_s` gives them."""
        return self.delay_s(parked) + self.drive_factor * drive_s

    def drive_limit_s(self, parked: bool = True) -> Floats:
        """The longest such drive that is on time on average, as [zone]."""
        return (self.zone_limit_s - self.delay_s(parked)) / self.drive_factor

    def late_by_s(self, response_s: Floats, zone: Zone = ...) -> Floats:
        """Negative for a response with time to spare."""
        return response_s - self.zone_limit_s[zone]

    def on_time(self, response_s: Floats, zone: Zone = ...) -> Bools:
        return self.late_by_s(response_s, zone) <= 0

    def chance(self, drive_s: Floats, parked: bool = True, zone: Zone = ...) -> Floats:
        """Of being on time, for drives as `Period.drive_s` gives them."""
        return self.on_time(self.response_s(drive_s, parked), zone).astype(float)
