"""Calls as points that a unit either reaches in time or does not.

A point is a priority in a zone, with a share of the luck that a response can have. The layers of
luck add up to the chance of being on time, so that counting who reaches a point is all that
coverage needs. Where nothing varies, one layer is exact.
"""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Period, Region

_GOLDEN = (5**0.5 - 1) / 2


class CallPoints(NamedTuple):
    """Every array is [point], in order of priority."""

    priority: Ints
    zone: Ints
    part: Floats  # of the calls of that priority in that zone
    share: Floats  # of all calls
    weight: Floats  # of what all calls would cost if they were late
    road_limit_s: Floats  # the longest drive that is on time, for a crew in its vehicle
    parked_limit_s: Floats

    def reached(self, drive_s: Floats, parked: bool) -> Bools:
        """As [origin, point], for drives given as [origin, zone]."""
        return drive_s[:, self.zone] <= (self.parked_limit_s if parked else self.road_limit_s)

    def where(self, keep: Bools) -> "CallPoints":
        return CallPoints._make(column[keep] for column in self)


def weighted_demand(region: Region, period: Period) -> Floats:
    """What late calls would cost, as [priority, zone], in units of an average call."""
    weights = np.array([priority.weight for priority in region.priorities])
    return (
        period.priority_demand
        * (weights / np.average(weights, weights=period.priority_demand.sum(axis=1)))[:, None]
    )


def call_points(region: Region, period: Period, layers: Ints | int | None = None) -> CallPoints:
    """`layers` is one number, or [priority, zone]. Without any, each response takes its mean."""
    weights, points = weighted_demand(region, period), []
    for index, priority in enumerate(region.priorities):
        standard, demand = priority.standard, period.priority_demand[index]
        varies = layers is not None and standard.varies
        count = np.broadcast_to(layers if layers is not None and varies else 1, weights.shape)[
            index
        ]
        zone = np.repeat(np.arange(len(demand)), count)
        # Each zone's layers start somewhere else, so that their errors cancel over the region.
        layer = np.arange(len(zone)) - np.repeat(np.cumsum(count) - count, count)
        luck = (layer + (0.5 + zone * _GOLDEN) % 1) / count[zone]
        limits_s = (
            standard.reach_s(luck, parked, zone) if varies else standard.drive_limit_s(parked)
            for parked in (False, True)
        )
        part = 1 / count[zone]
        shares = part * demand[zone], part * weights[index, zone]
        points.append((np.full(len(zone), index), zone, part, *shares, *limits_s))
    return CallPoints._make(np.concatenate(column) for column in zip(*points, strict=True))
