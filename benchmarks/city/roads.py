"""A city's roads, and the quickest way over them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import cos, hypot, radians
from pathlib import Path

import numpy as np
import osmium
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

METRES_PER_DEGREE = 111_200
_LONGEST_LINK_M = 400
_DRIVEWAY_MS = 7  # the speed between a road and a door


@dataclass(frozen=True)
class Place:
    lat: float
    lon: float
    node: int  # where it joins the roads
    driveway_s: float = 0
    id: str = ""
    name: str = ""


class Roads:
    """The junctions that all reach each other. Times are with sirens, on empty roads."""

    def __init__(self, osm: Path, kmh: Mapping[str, float]) -> None:
        """`kmh` has a speed by class of road, and under "" that of the other classes."""
        nodes: dict[tuple[float, float], int] = {}
        seconds: dict[tuple[int, int], float] = {}
        streets = set()
        for start, end, metres, kind in _links(osm):
            link = nodes.setdefault(start, len(nodes)), nodes.setdefault(end, len(nodes))
            link_s = 3.6 * metres / kmh.get(kind, kmh[""]) + 0.01
            seconds[link] = min(link_s, seconds.get(link, np.inf))
            if not kind.startswith("motorway"):
                streets.update(link)
        origins, ends = np.array(list(seconds), dtype=np.int32).T
        backward = csr_array((list(seconds.values()), (ends, origins)), shape=(len(nodes),) * 2)
        _, parts = connected_components(backward, connection="strong")
        kept = np.flatnonzero(parts == np.bincount(parts).argmax())
        self._backward = backward[kept][:, kept]
        self.positions = np.array(list(nodes))[kept]  # [node, (lat, lon)]
        self.streets = np.flatnonzero(np.isin(kept, list(streets)))
        self.metres = METRES_PER_DEGREE * np.array([1, cos(radians(self.positions[:, 0].mean()))])
        self._street_index = KDTree(self.positions[self.streets] * self.metres)
        self._trees: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def place(self, lat: float, lon: float, id: str = "", name: str = "") -> Place:
        metres, street = self._street_index.query((lat, lon) * self.metres)
        return Place(lat, lon, int(self.streets[street]), metres / _DRIVEWAY_MS, id, name)

    def door(self, node: int, offset_m: np.ndarray) -> Place:
        """The address that lies this far north and east of a junction."""
        lat, lon = (self.positions[node] + offset_m / self.metres).round(6).tolist()
        return Place(lat, lon, node, hypot(*offset_m) / _DRIVEWAY_MS)

    def drive_s(self, start: Place, end: Place) -> float:
        if start is end:
            return 0
        return start.driveway_s + self._tree(end.node)[0].item(start.node) + end.driveway_s

    def along(self, start: Place, end: Place, share: float) -> Place:
        """The last junction that is passed in this share of the drive's time."""
        if share >= 1:
            return end
        left_s = (1 - share) * self.drive_s(start, end) - end.driveway_s
        seconds, onward = self._tree(end.node)
        node = start.node
        if share <= 0 or left_s >= seconds.item(node):
            return start
        while node != end.node and seconds.item(onward.item(node)) >= left_s:
            node = onward.item(node)
        return Place(*self.positions[node].tolist(), node)

    def _tree(self, end: int) -> tuple[np.ndarray, np.ndarray]:
        """The seconds to `end` and the next node on the way there, each as [node]."""
        if end not in self._trees:
            seconds, onward = dijkstra(self._backward, indices=end, return_predecessors=True)
            self._trees[end] = seconds.astype(np.float32), onward
        return self._trees[end]


def _links(osm: Path) -> Iterator[tuple[tuple[float, float], tuple[float, float], float, str]]:
    """The start, end, length and class of each stretch of road, once for each direction."""
    ways = [
        ([(node.lat, node.lon) for node in way.nodes if node.location.valid()], dict(way.tags))
        for way in osmium.FileProcessor(osm).with_locations()
        if way.is_way() and "highway" in way.tags
    ]
    uses = Counter(point for points, _ in ways for point in points)
    for points, tags in ways:
        implied = tags["highway"] == "motorway" or tags.get("junction") == "roundabout"
        oneway = tags.get("oneway", "yes" if implied else "no")
        start, metres = points[0], 0.0
        for last, point in pairwise(points):
            east = (point[1] - last[1]) * cos(radians(point[0]))
            metres += METRES_PER_DEGREE * hypot(point[0] - last[0], east)
            if uses[point] > 1 or point == points[-1] or metres > _LONGEST_LINK_M:
                if oneway != "-1":
                    yield start, point, metres, tags["highway"]
                if oneway in ("no", "-1"):
                    yield point, start, metres, tags["highway"]
                start, metres = point, 0.0
