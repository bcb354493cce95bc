"""The dispatch rule: which units may take a call, and which one goes.

A call waits while no more than its priority's reserve is free, or no unit of a class that it needs.
Otherwise the unit that can be there first goes, and one of a preferred class before any other.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import inf

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.priorities import Priority
from moveup_contracts.travel import NO_ROUTE_S
from moveup_service.engine.motion import NOWHERE, Route

STANDING_S = 300
"""A crew that has stood for this long has left its vehicle."""


def is_parked(route: Route, now_s: float, stood_s: float = inf) -> bool:
    """Only such a crew needs its chute time. One with no site has stood since `stood_s`."""
    if route.site == NOWHERE:
        return now_s - stood_s >= STANDING_S
    return not route.depart_s <= now_s < route.arrive_s


def must_wait(priority: Priority, classes: Sequence[int]) -> bool:
    """Whether a call gets none of the free units, whose classes these are."""
    return len(classes) <= priority.reserve or not any(map(priority.may_take.item, classes))


def trip_s(priority: Priority, parked: Bools, drive_s: Floats) -> Floats:
    """The mean time from dispatch to the scene, for drives with sirens."""
    return priority.chute_s * parked + priority.standard.drive_factor * drive_s


def unit_sent(priority: Priority, classes: Ints, trips_s: Floats) -> Ints:
    """Which unit takes a call that need not wait. The arrays are [..., free unit]."""
    return (trips_s + np.take(_handicaps_s(priority), classes)).argmin(axis=-1)


def one_unit_sent(
    priority: Priority, classes: list[int], parked: list[bool], drives_s: list[float]
) -> int:
    """`unit_sent` of `trip_s` for one call, for which lists are quicker than arrays."""
    handicaps_s, chute_s = _handicaps_s(priority), priority.chute_s
    factor = priority.standard.drive_factor
    trips_s = [
        chute_s * waits + factor * drive_s + handicaps_s[own]
        for own, waits, drive_s in zip(classes, parked, drives_s, strict=True)
    ]
    return trips_s.index(min(trips_s))


@lru_cache(maxsize=256)
def _handicaps_s(priority: Priority) -> list[float]:
    passed_over = ~priority.preferred * priority.preferred.any()
    return np.where(priority.may_take, passed_over * NO_ROUTE_S / 2, inf).tolist()
