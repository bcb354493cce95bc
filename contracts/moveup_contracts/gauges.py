"""Two ways to gauge a drive between a node and any position: by distance, and by the roads.

Each is put on the scale of the region's matrix, which it reads off the matrix itself.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from weakref import WeakKeyDictionary

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import cartesian_m
from moveup_contracts.region import Region
from moveup_contracts.roads.router import Router, router_for, side_street_s
from moveup_contracts.travel import NO_ROUTE_S, Travel, curve_s

MOST_ROAD_TIMES = 40_000_000
"""Nodes times junctions, each way. Past it, only sites and hospitals are timed by the roads."""

_SAMPLE_NODES = 200
_QUANTILES = (0.002, 0.01, 0.03, 0.1, 0.25, 0.5, 0.8)

Reading = Callable[[Ints, Ints, bool], Floats]
"""Seconds from nodes to some of a set of positions, or with True the other way. Indices broadcast.

They are not finite where the gauge cannot tell.
"""


class LineGauge:
    def __init__(self, travel: Travel) -> None:
        self._origin_m = cartesian_m(travel.lat[0], travel.lon[0])
        self.nodes = self.points(travel.lat, travel.lon)
        self._seconds: Callable[[Floats], Floats] = partial(curve_s, curve=travel.curve)
        if travel.measured_s is not None:
            some = _sample(np.arange(len(travel.lat)))
            apart_m = _apart_m(self.nodes[:, some, None], self.nodes)
            self._seconds = _scale(apart_m, travel.measured_s[some])
        self.centres = self.reading(travel.lat, travel.lon)

    def points(self, lat: Floats, lon: Floats) -> Floats:
        """Positions as [xyz, position]."""
        return np.ascontiguousarray((cartesian_m(lat, lon) - self._origin_m).T, np.float32)

    def between_s(self, origins: Floats, destinations: Floats) -> Floats:
        return self._seconds(_apart_m(origins, destinations))

    def reading(self, lat: Floats, lon: Floats) -> Reading:
        return partial(self._drive_s, self.points(lat, lon))

    def _drive_s(self, points: Floats, nodes: Ints, some: Ints, inward: bool) -> Floats:
        return self.between_s(self.nodes.take(nodes, axis=1), points.take(some, axis=1))


class RoadGauge:
    def __init__(self, region: Region, travel: Travel) -> None:
        assert travel.roads
        self._router = router = router_for(travel.roads, travel.lat, travel.lon)
        self._settings, nodes = travel.curve, np.arange(len(travel.lat))
        self._side_s = side_street_s(router.snap_m, travel.curve)
        self._positions, self._position = np.unique(travel.lat + 1j * travel.lon, False, True)
        timed = nodes.tolist()
        if len(nodes) * router.size > MOST_ROAD_TIMES:
            timed = list(dict.fromkeys([*region.hospitals.node, *region.sites.node]))
        self._timed = tuple(timed[: max(MOST_ROAD_TIMES // router.size, 1)])
        self._tables = _tables_for(router, self._timed)
        self._seconds: Callable[[Floats], Floats] = np.asarray
        self.centres = self.reading(travel.lat, travel.lon)
        some = _sample(np.array(self._timed))
        self._seconds = _scale(self.centres(some[:, None], nodes, False), travel.matrix_s[some])

    def reading(self, lat: Floats, lon: Floats) -> Reading:
        point, away_m = self._router.network.snap(lat, lon)
        joins, side_s = self._router.joins(point), side_street_s(away_m, self._settings)
        found = np.searchsorted(self._positions, lat + 1j * lon) % len(self._positions)
        position = np.where(self._positions[found] == lat + 1j * lon, found, -1)
        row = joins.vertex * (len(self._timed) + 1)
        return partial(self._drive_s, row, (joins.in_s + side_s, joins.out_s + side_s), position)

    def _drive_s(
        self,
        row: Ints,
        last_s: tuple[Floats, Floats],
        position: Ints,
        nodes: Ints,
        some: Ints,
        inward: bool,
    ) -> Floats:
        """By the junction before a position or the one after it, whichever is faster."""
        table = self._tables[inward]
        column = table.columns(nodes)
        before, after = (
            table.seconds.take(row[side, some] + column) + last_s[inward][side, some]
            for side in (0, 1)
        )
        road_s = np.minimum(before, after) + self._side_s[nodes]
        return self._seconds(np.where(self._position[nodes] == position[some], 0, road_s))


class _RoadTable:
    """The seconds between some nodes and every junction. A node's are found when first needed."""

    def __init__(self, router: Router, nodes: tuple[int, ...], inward: bool) -> None:
        self._router, self._inward = router, inward
        self._column = np.full(len(router.vertex), len(nodes))
        self._column[list(nodes)] = np.arange(len(nodes))
        self._lacking = self._column < len(nodes)
        # [vertex, column]. The last column stands for all other nodes.
        self.seconds = np.full((router.size, len(nodes) + 1), np.inf, np.float32)

    def columns(self, nodes: Ints) -> Ints:
        if (lacking := self._lacking[nodes]).any():
            wanted = np.unique(np.asarray(nodes)[lacking])
            for block, seconds in self._router.searches(wanted, self._inward):
                self.seconds[:, self._column[block]] = seconds.T
                self._lacking[block] = False
        return self._column[nodes]


_LINE_GAUGES: WeakKeyDictionary[Travel, LineGauge] = WeakKeyDictionary()
_ROAD_GAUGES: WeakKeyDictionary[Travel, RoadGauge] = WeakKeyDictionary()


def line_gauge(travel: Travel) -> LineGauge:
    """The same one for as long as `travel` lives."""
    return _LINE_GAUGES.get(travel) or _LINE_GAUGES.setdefault(travel, LineGauge(travel))


def road_gauge(region: Region, travel: Travel) -> RoadGauge:
    return _ROAD_GAUGES.get(travel) or _ROAD_GAUGES.setdefault(travel, RoadGauge(region, travel))


@lru_cache(maxsize=1)
def _tables_for(router: Router, nodes: tuple[int, ...]) -> tuple[_RoadTable, _RoadTable]:
    """Outward and inward. Periods with matrices of their own share them."""
    return _RoadTable(router, nodes, False), _RoadTable(router, nodes, True)


def _apart_m(origins: Floats, destinations: Floats) -> Floats:
    return np.sqrt(sum((a - b) ** 2 for a, b in zip(origins, destinations, strict=True)))


def _sample(nodes: Ints) -> Ints:
    return nodes[:: len(nodes) // _SAMPLE_NODES + 1]


def _scale(measure: Floats, matrix_s: Floats) -> Callable[[Floats], Floats]:
    """The rising function that turns a measure of some drives into the matrix's times for them."""
    usable = np.isfinite(measure) & (measure > 0) & (matrix_s < NO_ROUTE_S)
    if not usable.any():
        return np.zeros_like
    x, first = np.unique(np.quantile(measure[usable], _QUANTILES), return_index=True)
    y = np.quantile(matrix_s[usable], _QUANTILES)[first]
    x, y = np.append(0, x), np.append(0, y)
    far = 1e9
    slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
    return partial(_interpolated, np.append(x, far), np.append(y, y[-1] + slope * (far - x[-1])))


def _interpolated(x: Floats, y: Floats, at: Floats) -> Floats:
    return np.interp(at, x, y, right=np.inf)
