"""Driving times with sirens, between the nodes of a region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import distance_m
from moveup_contracts.roads import Roads
from moveup_contracts.settings.travel import TravelSettings

NO_ROUTE_S = 86_400.0
"""Stands for a pair with no route. It is finite, so that sums and solvers stay well defined."""


def curve_s(straight_m: Floats, curve: TravelSettings) -> Floats:
    """The time to speed up, cruise and slow down again, over the road that a distance implies."""
    road_m, speed = straight_m * curve.detour, curve.speed_kmh / 3.6
    short = 2 * np.sqrt(road_m / curve.acceleration_ms2)
    long = road_m / speed + speed / curve.acceleration_ms2
    return np.where(road_m < speed**2 / curve.acceleration_ms2, short, long)


@dataclass(frozen=True, eq=False)
class Travel:
    """The nodes are the zones, in order, and then the sites and hospitals that have no zone."""

    lat: Floats  # [node]
    lon: Floats  # [node]
    curve: TravelSettings
    measured_s: Floats | None = None  # [origin node, destination node]; None: use the curve
    roads: Roads | None = None  # they give a drive its route, and the times above its duration

    def between(self, origins: Ints, destinations: Ints) -> Floats:
        """Seconds as [origin, destination], without making the whole matrix."""
        if self.measured_s is not None:
            return self.measured_s[np.ix_(origins, destinations)].astype(float)
        lat, lon = self.lat, self.lon
        straight_m = distance_m(
            lat[origins, None], lon[origins, None], lat[destinations], lon[destinations]
        )
        return curve_s(straight_m, self.curve)

    @cached_property
    def matrix_s(self) -> Floats:
        """Seconds as [origin node, destination node]."""
        if self.measured_s is not None:
            return self.measured_s
        nodes = np.arange(len(self.lat))
        matrix = np.empty((len(nodes), len(nodes)), np.float32)
        for block in np.array_split(nodes, len(nodes) // 256 + 1):
            matrix[block] = self.between(block, nodes)
        return matrix
