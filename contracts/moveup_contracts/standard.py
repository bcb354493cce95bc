"""The response standard: whether a response is on time, and how likely that is from a place.

An array of times has zones on its last axis, unless `zone` says which zone each time is for.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from types import EllipsisType
from typing import TypeVar

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.spread import Spread, chance_within, likely_sums_s

Zone = Ints | int | EllipsisType
Time = TypeVar("Time", float, Floats)
_Curve = tuple[Floats, Floats]
"""Rising drives, and the chance that each is on time."""
_KNOTS = 1_000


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
    dispatch_spread: Spread = ()
    chute_spread: Spread = ()
    noise: float = 0.0  # of a drive, as `travel.noise`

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

    @property
    def varies(self) -> bool:
        """Whether one drive can be on time or late by luck."""
        return bool(self.noise or self.delays_s().std())

    def chance(self, drive_s: Floats, parked: bool = True, zone: Zone = ...) -> Floats:
        """Of being on time, for drives as `Period.drive_s` gives them."""
        if not self.varies:
            return self.on_time(self.response_s(drive_s, parked), zone).astype(float)
        return self._by_limit(drive_s, parked, zone, lambda own, curve: np.interp(own, *curve))

    def chance_after(self, waited_s: float, drive_s: Floats, parked: Bools, zone: int) -> Floats:
        """For units that are sent now, to a call that came in so long ago. As [unit]."""
        left_s = self.zone_limit_s.item(zone) - self.on_clock_s(waited_s, 0.0, 0.0)
        road, site = (
            chance_within(left_s, each, self.drive_factor * drive_s, self.noise)
            for each in (np.zeros(1), self._chutes_s)
        )
        return np.where(parked, site, road)

    def reach_s(self, chance: Floats, parked: bool = True, zone: Zone = ...) -> Floats:
        """The longest such drive that has each chance of being on time. -1 if none has."""

        def longest_s(own: Floats, curve: _Curve) -> Floats:
            return np.interp(own, curve[1][::-1], curve[0][::-1], right=-1)

        return self._by_limit(chance, parked, zone, longest_s)

    def delays_s(self, parked: bool = True) -> Floats:
        """Equally likely times on the clock before the drive starts."""
        return self._delays_s[bool(parked)]

    @cached_property
    def _delays_s(self) -> list[Floats]:
        dispatch = self.on_clock_s(self.dispatch_s, 0.0, 0.0), self.dispatch_spread
        return [likely_sums_s(dispatch), likely_sums_s(dispatch, self._chute)]

    @cached_property
    def _chutes_s(self) -> Floats:
        return likely_sums_s(self._chute)

    @property
    def _chute(self) -> tuple[float, Spread]:
        return self.on_clock_s(0.0, self.chute_s, 0.0), self.chute_spread

    @cached_property
    def _curves(self) -> dict[tuple[float, bool], _Curve]:
        curves = {}
        for limit_s, parked in product(np.unique(self.zone_limit_s).tolist(), (False, True)):
            drive_s = limit_s * np.exp(self.noise * 5) * np.linspace(0, 1.01, _KNOTS) ** 2
            chance = chance_within(limit_s, self.delays_s(parked), drive_s, self.noise)
            curves[limit_s, parked] = drive_s / self.drive_factor, np.append(chance[:-1], 0)
        return curves

    def _by_limit(
        self, given: Floats, parked: bool, zone: Zone, look_up: Callable[[Floats, _Curve], Floats]
    ) -> Floats:
        given, limits_s = np.broadcast_arrays(given, self.zone_limit_s[zone])
        found = np.zeros(given.shape)
        for (limit_s, own), curve in self._curves.items():
            if own == parked:
                found[limits_s == limit_s] = look_up(given[limits_s == limit_s], curve)
        return found
