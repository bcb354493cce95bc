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
from moveup_service.engine.motion import Route


def is_parked(route: Route, now_s: float) -> bool:
    """Only such a crew needs its chute time. One with no site has just finished a call."""
    return route.arrive_s <= now_s or now_s < route.depart_s < inf


def must_wait(priority: Priority, classes: Sequence[int]) -> bool:
    """Whether a call gets none of the free units, whose classes these are."""
    return len(classes) <= priority.reserve or not any(map(priority.may_take.item, classes))


def trip_s(priority: Priority, parked: Bools, drive_s: Floats) -> Floats:
    """The mean time from dispatch to the scene, for drives with sirens."""
    return priority.chute_s * parked + priority.standard.drive_factor * drive_s


def unit_sent(priority: Priority, classes: Ints, trips_s: Floats) -> Ints:
    """Which unit takes a call that need not wait. The arrays are [..., free unit]."""
    return (trips_s + _handicaps_s(priority)[classes]).argmin(axis=-1)


@lru_cache(maxsize=256)
def _handicaps_s(priority: Priority) -> Floats:
    passed_over = ~priority.preferred * priority.preferred.any()
    return np.where(priority.may_take, passed_over * NO_ROUTE_S / 2, inf)
