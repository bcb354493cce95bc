"""Drive times to and from where calls were, and not the centres of their zones.

The matrix stays the authority. To its time for the zone is added how much longer the drive to the
scene takes than that to the centre: by the fastest road where the region has roads, and else by
distance.
"""

from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.gauges import LineGauge, RoadGauge, line_gauge, road_gauge
from moveup_contracts.region import Region
from moveup_contracts.travel import NO_ROUTE_S, Travel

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
        travel = travel or region.travel
        self._zone, self._matrix_s = zone, travel.matrix_s
        known, centre_lat, centre_lon = np.isfinite(lat + lon), travel.lat[zone], travel.lon[zone]
        lat, lon = np.where(known, lat, centre_lat), np.where(known, lon, centre_lon)
        self._at_centre = (lat == centre_lat) & (lon == centre_lon)
        self._line = line_gauge(travel)
        self._points = self._line.points(lat, lon)
        gauge: LineGauge | RoadGauge = self._line
        if travel.roads and travel.measured_s is not None and not self._at_centre.all():
            gauge = road_gauge(region, travel)
        self._to_centres, self._to_calls = gauge.centres, gauge.reading(lat, lon)
        self._nodes = np.arange(len(travel.lat))
        self._block_calls = _BLOCK_TIMES // len(self._nodes)
        self._blocks: dict[int, Floats] = {}

    def to_s(self, nodes: Ints, calls: Ints) -> Floats:
        return self._drive_s(nodes, calls, inward=False)

    def from_s(self, calls: Ints, nodes: Ints) -> Floats:
        return self._drive_s(nodes, calls, inward=True)

    def between_s(self, origins: Ints, destinations: Ints) -> Floats:
        """From one scene to another: by distance, and the detours that each end shows."""
        start, end = self._zone[origins], self._zone[destinations]
        line_s, centres, points = self._line.between_s, self._line.nodes, self._points
        centres_s = self._matrix_s[start, end]
        detour_s = self.to_s(start, destinations) + self.from_s(origins, end) - centres_s
        detour_s -= line_s(centres[:, start], points[:, destinations])
        detour_s -= line_s(points[:, origins], centres[:, end])
        detour_s += line_s(centres[:, start], centres[:, end])
        direct_s = line_s(points[:, origins], points[:, destinations])
        seconds = np.where(start == end, np.maximum(direct_s, centres_s), direct_s + detour_s)
        return np.where(centres_s < NO_ROUTE_S, np.maximum(seconds, 0), NO_ROUTE_S)

    def to_call_s(self, call: int, nodes: list[int]) -> list[float]:
        """As `to_s`, and quickest when many calls are asked for in about their order."""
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
        return self._matrix_s.T.copy(), self._to_centres(self._nodes, self._nodes[:, None], False)

    def _drive_s(self, nodes: Ints, calls: Ints, inward: bool) -> Floats:
        zone = self._zone[calls]
        centre_s = self._matrix_s[zone, nodes] if inward else self._matrix_s[nodes, zone]
        return self._adjusted(nodes, calls, inward, centre_s, self._to_centres(nodes, zone, inward))

    def _adjusted(
        self, nodes: Ints, calls: Ints, inward: bool, centre_s: Floats, gauged_s: Floats
    ) -> Floats:
        """From the times for the zones' centres, by the matrix and by the gauge."""
        routed = centre_s < NO_ROUTE_S
        with np.errstate(invalid="ignore"):
            seconds = np.asarray(self._to_calls(nodes, calls, inward) - gauged_s, float)
        if (lacking := routed & ~np.isfinite(seconds)).any():
            node, call = (np.broadcast_to(each, lacking.shape)[lacking] for each in (nodes, calls))
            line_s = self._line.between_s(self._line.nodes[:, node], self._points[:, call])
            seconds[lacking] = line_s - self._line.centres(node, self._zone[call], inward)
        # An agency's time within a zone already includes the way to the scene.
        least_s = centre_s * (nodes == self._zone[calls])
        np.maximum(seconds + (centre_s - least_s), least_s, out=seconds)
        np.copyto(seconds, NO_ROUTE_S, where=~routed)
        return seconds
