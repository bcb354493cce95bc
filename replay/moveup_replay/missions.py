"""What each call will ask of the fleet, whichever unit takes it.

All its luck is drawn before the replay starts, so every policy faces the same.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.spread import multiples
from moveup_contracts.trace import Trace


class SecondUnit(NamedTuple):
    held_s: float
    drive_luck: float
    along: bool  # it drives on to the scene, and may stop the clock


class Mission(NamedTuple):
    call: int
    priority: int
    ready_s: float  # epoch
    zone: int
    chute_s: float  # for a parked crew
    chute_on_road_s: float
    drive_luck: float
    on_scene_s: float
    hospital: int  # a node
    transport_luck: float
    handover_s: float  # 0: no transport
    cancelled_s: float  # after the dispatch; 0: it is not
    second_units: tuple[SecondUnit, ...]


class Missions:
    def __init__(self, region: Region, trace: Trace, luck: Floats, seed: int) -> None:
        """`trace` must be `completed`, and `luck` is [call, leg]."""
        settings, count = region.settings, len(trace)
        self.priority = priority = region.priorities_of(trace.priority)
        rng = np.random.default_rng([seed, 4])
        self.handling_s, chute_s, on_road_s, cancelled_s, seconds = np.zeros((5, count))
        ranks = rng.random((3, count))
        for index, each in enumerate(region.priorities):
            own = priority == index
            self.handling_s[own] = each.dispatch_s * multiples(each.dispatch_spread, ranks[0, own])
            chute = multiples(each.chute_spread, ranks[1, own])
            chute_s[own] = each.chute_s * chute
            on_road_s[own] = settings.response.chute_on_road_s * chute
            seconds[own] = each.second_units + ranks[2, own]
            if each.cancelled_fraction:
                cancelled_s[own & (trace.on_scene_s == 0) & (trace.handover_s == 0)] = 1
        # Two stages in a row, the drive and the wait for word, vary less than one would.
        cancelled_s *= rng.gamma(2, settings.calls.cancelled_s / 2, count) + 0.001
        self._second_units: list[tuple[SecondUnit, ...]] = [()] * count
        noise = settings.travel.noise
        for call in np.flatnonzero(seconds >= 1).tolist():
            self._second_units[call] = tuple(
                SecondUnit(
                    rng.gamma(2, settings.calls.second_unit_s / 2) + 0.001,
                    rng.lognormal(-(noise**2) / 2, noise),
                    rng.random() < region.priorities[priority.item(call)].second_along,
                )
                for _ in range(int(seconds[call]))
            )
        self.ready_s = (trace.time_s + self.handling_s).round(3)
        self.order: Ints = np.argsort(self.ready_s, kind="stable")
        self._columns = (
            np.arange(count),
            priority,
            self.ready_s,
            trace.zone,
            chute_s,
            on_road_s,
            luck[:, 0],
            trace.on_scene_s,
            np.append(region.hospitals.node, -1)[trace.hospital].astype(int),
            luck[:, 1] * settings.travel.transport_factor,
            trace.handover_s,
            cancelled_s,
        )

    def in_turn(self) -> Iterator[Mission]:
        """In the order in which they are ready for a unit."""
        for calls in np.array_split(self.order, len(self.order) // 4_096 + 1):
            seconds = [self._second_units[call] for call in calls.tolist()]
            columns = (column[calls].tolist() for column in self._columns)
            yield from map(Mission, *columns, seconds)
