"""Drive times to and from where calls were, and not the centres of their zones.

The matrix stays the authority. To its time for the zone is added how much longer the drive to the
scene takes than that to the centre: by the fastest road where the region has roads, and else by
distance. Either is first put on the matrix's own scale, which is read off the matrix.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial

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
_BLOCK_TIMES = 2**15
_KEPT_BLOCKS = 32  # for the calls that wait
_MOST_NODES_FOR_BLOCKS = 1_000


class Scenes:
    """Seconds with sirens, before any travel factor. Indices of nodes and calls broadcast.

    There is no route exactly where the matrix has none. A call with no position is at its centre.
    """

    def __init__(
        self, region: Region, zone: Ints, lat: Floats, lon: Floats, travel: Travel | None = None
    ) -> None:
        """`zone`, `lat` and `lon` are [call]. `travel` is for a period with its own matrix."""
        self._travel = travel = travel or region.travel
        self._zone, self._matrix_s = zone, travel.matrix_s
        # The places are the calls, and then the nodes.
        known = np.isfinite(lat + lon)
        self._lat = np.append(np.where(known, lat, travel.lat[zone]), travel.lat)
        self._lon = np.append(np.where(known, lon, travel.lon[zone]), travel.lon)
        self._nodes = np.arange(len(travel.lat))
        self._first_node = first = len(zone)
        self._at_centre = (self._lat[:first] == travel.lat[zone]) & (
            self._lon[:first] == travel.lon[zone]
        )
        self._line = _ByLine(travel, self._lat, self._lon, first)
        self._gauge: _ByLine | _ByRoad = self._line
        if travel.roads and travel.measured_s is not None and not self._at_centre.all():
            self._gauge = _ByRoad(region, travel, self._lat, self._lon)
        self._block_calls = _BLOCK_TIMES // len(self._nodes)
        self._blocks: dict[int, Floats] = {}

    def to_s(self, nodes: Ints, calls: Ints) -> Floats:
        return self._drive_s(nodes, calls, inward=False)

    def from_s(self, calls: Ints, nodes: Ints) -> Floats:
        return self._drive_s(nodes, calls, inward=True)

    def between_s(self, origins: Ints, destinations: Ints) -> Floats:
        """From one scene to another: by distance, and the detours that each end shows."""
        start, end = self._zone[origins], self._zone[destinations]
        line_s, first = self._line.between_s, self._first_node
        centres_s = self._matrix_s[start, end]
        detour_s = self.to_s(start, destinations) - line_s(first + start, destinations)
        detour_s += self.from_s(origins, end) - line_s(origins, first + end)
        detour_s -= centres_s - line_s(first + start, first + end)
        direct_s = line_s(origins, destinations)
        seconds = np.where(start == end, np.maximum(direct_s, centres_s), direct_s + detour_s)
        return np.where(centres_s < NO_ROUTE_S, np.maximum(seconds, 0), NO_ROUTE_S)

    def to_call_s(self, call: int, nodes: list[int]) -> list[float]:
        """As `to_s`, and quickest when the calls are asked for in about their order."""
        if self._at_centre.item(call):
            return list(map(self._matrix_s[:, self._zone.item(call)].item, nodes))
        if len(self._nodes) > _MOST_NODES_FOR_BLOCKS:
            return self.to_s(np.array(nodes, int), np.array([call])).tolist()
        block, row = divmod(call, self._block_calls)
        if block not in self._blocks:
            if len(self._blocks) >= _KEPT_BLOCKS:
                del self._blocks[next(iter(self._blocks))]
            self._blocks[block] = self._block_from(call - row)
        return list(map(self._blocks[block][row].item, nodes))

    def _block_from(self, call: int) -> Floats:
        """`to_s` as [call, node]."""
        calls = np.arange(call, min(call + self._block_calls, len(self._zone)))
        centre_s, gauged_s = (each[self._zone[calls]] for each in self._centre_rows)
        return self._adjusted(self._nodes, calls[:, None], False, centre_s, gauged_s)

    @cached_property
    def _centre_rows(self) -> tuple[Floats, Floats]:
        """The matrix and the gauge, as [destination node, origin node]."""
        centres = self._first_node + self._nodes[:, None]
        return self._matrix_s.T.copy(), self._gauge.drive_s(self._nodes, centres, False)

    def _drive_s(self, nodes: Ints, calls: Ints, inward: bool) -> Floats:
        zone = self._zone[calls]
        centre_s = self._matrix_s[zone, nodes] if inward else self._matrix_s[nodes, zone]
        gauged_s = self._gauge.drive_s(nodes, self._first_node + zone, inward)
        return self._adjusted(nodes, calls, inward, centre_s, gauged_s)

    def _adjusted(
        self, nodes: Ints, calls: Ints, inward: bool, centre_s: Floats, gauged_s: Floats
    ) -> Floats:
        """From the times for the zones' centres, by the matrix and by the gauge."""
        zone, routed = self._zone[calls], centre_s < NO_ROUTE_S
        with np.errstate(invalid="ignore"):
            seconds = np.asarray(self._gauge.drive_s(nodes, calls, inward) - gauged_s, float)
        if (lacking := routed > np.isfinite(seconds)).any():
            node, call = (np.broadcast_to(each, lacking.shape)[lacking] for each in (nodes, calls))
            line_s = partial(self._line.drive_s, node, inward=inward)
            seconds[lacking] = line_s(call) - line_s(self._first_node + self._zone[call])
        # An agency's time within a zone already includes the way to the scene.
        least_s = centre_s * (nodes == zone)
        np.maximum(seconds + (centre_s - least_s), least_s, out=seconds)
        np.copyto(seconds, NO_ROUTE_S, where=~routed)
        return seconds


class _ByLine:
    def __init__(self, travel: Travel, lat: Floats, lon: Floats, first_node: int) -> None:
        self._travel, self._first_node = travel, first_node
        xyz_m = cartesian_m(lat, lon)
        self._xyz_m = np.ascontiguousarray((xyz_m - xyz_m[-1]).T, np.float32)

    def drive_s(self, nodes: Ints, places: Ints, inward: bool) -> Floats:
        return self.between_s(self._first_node + nodes, places)

    def between_s(self, origins: Ints, destinations: Ints) -> Floats:
        return self._seconds(self._metres(origins, destinations))

    def _metres(self, origins: Ints, destinations: Ints) -> Floats:
        return np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in self._xyz_m))

    @cached_property
    def _seconds(self) -> Callable[[Floats], Floats]:
        if (matrix_s := self._travel.measured_s) is None:
            return partial(curve_s, curve=self._travel.curve)
        nodes, first = np.arange(len(matrix_s)), self._first_node
        some = _sample(nodes)
        return _scale(self._metres(first + some[:, None], first + nodes), matrix_s[some])


class _ByRoad:
    def __init__(self, region: Region, travel: Travel, lat: Floats, lon: Floats) -> None:
        assert travel.roads
        self._router = router = router_for(travel.roads, travel.lat, travel.lon)
        count = len(travel.lat)
        point, away_m = router.network.snap(lat, lon)
        joins, side_s = router.joins(point), side_street_s(away_m, travel.curve)
        self._first_node = len(lat) - count
        self._last_s = {False: joins.in_s + side_s, True: joins.out_s + side_s}
        self._side_s = side_s[self._first_node :]
        self._position = np.unique(lat + 1j * lon, return_inverse=True)[1]
        timed = list(dict.fromkeys([*region.hospitals.node.tolist(), *region.sites.node.tolist()]))
        if count * router.size <= MOST_ROAD_TIMES:
            timed = list(range(count))
        self._timed = tuple(timed[: max(MOST_ROAD_TIMES // router.size, 1)])
        self._offset = joins.vertex * (len(self._timed) + 1)  # in a table of road times
        some = _sample(np.array(self._timed))
        road_s = self._road_s(some[:, None], self._first_node + np.arange(count), False)
        self._seconds = _scale(road_s, travel.matrix_s[some])

    def drive_s(self, nodes: Ints, places: Ints, inward: bool) -> Floats:
        """Not finite where the roads do not say."""
        return self._seconds(self._road_s(nodes, places, inward))

    def _road_s(self, nodes: Ints, places: Ints, inward: bool) -> Floats:
        table = _road_table(self._router, self._timed, inward)
        column, last_s = table.columns(nodes), self._last_s[inward]
        before, after = (
            table.seconds.take(self._offset[side, places] + column) + last_s[side, places]
            for side in (0, 1)
        )
        elsewhere = self._position[self._first_node + nodes] != self._position[places]
        return np.where(elsewhere, np.minimum(before, after) + self._side_s[nodes], 0)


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


_road_table = lru_cache(maxsize=2)(_RoadTable)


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
    return partial(np.interp, xp=[*x, far], fp=[*y, y[-1] + slope * (far - x[-1])], right=np.inf)
