"""The dispatch rule: the free unit that can be there first takes a call."""

from math import inf

from moveup_contracts.arrays import Floats, Ints
from moveup_service.engine.motion import Route


def is_parked(route: Route, now_s: float) -> bool:
    """Only such a crew needs its chute time. One with no site has just finished a call."""
    return route.arrive_s <= now_s or now_s < route.depart_s < inf


def unit_sent(trip_s: Floats) -> Ints:
    """Which unit goes, for times to the scene given as [..., unit]."""
    return trip_s.argmin(axis=-1)
