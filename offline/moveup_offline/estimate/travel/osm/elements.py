"""The nodes and ways of an OpenStreetMap file, gathered in any order and made into roads."""

from array import array
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Bools, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.roads import Roads
from moveup_contracts.roads.network import steps_of
from moveup_offline.estimate.travel.osm.tags import Profile, Road, Tags
from moveup_offline.files.limits import require_within
from moveup_offline.files.roads import MAX_POINTS, PER_DEGREE

_MAX_NODES = 10 * MAX_POINTS


class Elements:
    def __init__(self, profile: Profile, path: Path) -> None:
        self.profile, self._path = profile, path
        self._ids, self._positions = array("q"), array("i")  # of nodes
        self._blocked = array("q")
        self._refs, self._lengths = array("q"), array("q")  # of ways
        self._roads: list[Road] = []

    def add_position(self, node: int, lat: float, lon: float) -> None:
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise ValueError(f"node {node} is at {lat}, {lon}, which is not on the globe")
        self._ids.append(node)
        self._positions.extend((round(lat * PER_DEGREE), round(lon * PER_DEGREE)))

    def add_node_tags(self, node: int, tags: Tags) -> None:
        if not tags.keys().isdisjoint(self.profile.node_keys) and self.profile.blocks(tags):
            self._blocked.append(node)

    def add_way(self, refs: Sequence[int], tags: Tags) -> bool:
        """Says whether it is a road."""
        if "highway" not in tags or not (road := self.profile.road(tags)):
            return False
        self._refs.extend(refs)
        self._lengths.append(len(refs))
        self._roads.append(road)
        require_within(len(self._refs), MAX_POINTS, "points on roads", self._path)
        return True

    def require_few(self) -> None:
        require_within(len(self._ids), _MAX_NODES, "nodes", self._path)

    def unplaced(self) -> Ints:
        """The nodes of roads that have no position so far."""
        return np.setdiff1d(self._refs, self._ids)

    def roads(self) -> Roads:
        """A way breaks off at a barrier, and where an extract lacks the nodes beyond its border."""
        ids, first = np.unique(np.array(self._ids)[::-1], return_index=True)  # the last one holds
        refs = np.array(self._refs)
        way = np.repeat(np.arange(len(self._lengths)), self._lengths)
        placed, blocked = np.isin(refs, ids), np.isin(refs, self._blocked)
        starts = (np.diff(way, prepend=-1) > 0) | ~np.roll(placed, 1)
        # A barrier ends one piece and starts the next, and each gets a vertex of its own there.
        ref = np.repeat(np.arange(len(refs)), placed * (1 + blocked))
        starts = starts[ref] | (np.diff(ref, prepend=-1) == 0)
        in_line = ~(starts & np.roll(starts, -1))
        ref, starts = ref[in_line], starts[in_line]
        if not len(ref):
            cause = "there are no roads: ways with a highway tag, and their nodes"
            raise InputError(cause, self._path)
        node = np.searchsorted(ids, refs[ref])
        vertices, at = _numbered(node, blocked[ref])
        lat, lon = np.array(self._positions).reshape(-1, 2)[::-1][first[node[at]]].T / PER_DEGREE
        forward_ms, backward_ms, road_class, is_link, name = zip(
            *(self._roads[each] for each in way[ref[starts]].tolist()), strict=True
        )
        roads = Roads(
            lat,
            lon,
            vertices,
            length=np.diff(np.flatnonzero(starts), append=len(starts)),
            forward_ms=np.array(forward_ms),
            backward_ms=np.array(backward_ms),
            road_class=np.array(road_class),
            is_link=np.array(is_link),
            name=np.array(name, object),
        )
        require_within(int(steps_of(roads)[1].sum()), MAX_POINTS, "points on roads", self._path)
        return roads


def _numbered(node: Ints, alone: Bools) -> tuple[Ints, Ints]:
    """Each one's vertex, and where each vertex first comes. They count up, and so pack well."""
    key = np.where(alone, -1 - np.arange(len(node)), node)
    _, first, vertex = np.unique(key, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[vertex], np.sort(first)
