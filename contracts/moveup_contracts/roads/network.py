"""Roads as a chain of points, and where a place joins them."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import Nearest, distance_m, east_of
from moveup_contracts.groups import first_of_each
from moveup_contracts.roads import ROAD_CLASSES, Roads

_LONGEST_STEP_M = 100
_FRAGMENT_M = 500


def steps_of(roads: Roads) -> tuple[Floats, Ints]:
    """For each of `roads.vertices`, the metres from the one before, and the points to get there."""
    lat, lon = roads.lat[roads.vertices], roads.lon[roads.vertices]
    step_m = distance_m(np.roll(lat, 1), np.roll(lon, 1), lat, lon)
    step_m[np.cumsum(roads.length) - roads.length] = 0
    return step_m, np.maximum(np.ceil(step_m / _LONGEST_STEP_M), 1).astype(int)


class Network:
    """Ways get a point at least every 100 m, so that the nearest point is on the nearest road.

    Every array is [point], with one way after another.
    """

    def __init__(self, roads: Roads) -> None:
        self.roads = roads
        step_m, parts = steps_of(roads)
        end = np.repeat(np.arange(len(parts)), parts)  # the vertex of the way that a step leads to
        to_go = (np.cumsum(parts)[end] - 1 - np.arange(len(end))) / parts[end]
        head, tail = roads.vertices[end], roads.vertices[end - 1]
        added = to_go > 0
        self.vertex: Ints = np.where(added, len(roads.lat) + np.cumsum(added) - 1, head)
        self.lat: Floats = roads.lat[head] - to_go * (roads.lat[head] - roads.lat[tail])
        east = east_of(roads.lon[tail], roads.lon[head])
        self.lon: Floats = east_of(0, roads.lon[head] - to_go * east)
        self.step_m: Floats = (step_m / parts)[end]  # from the point before
        self.way: Ints = roads.way_of[end]
        self.starts_way: Bools = np.diff(self.way, prepend=-1) > 0
        self.is_motorway: Bools = (roads.road_class == ROAD_CLASSES.index("motorway"))[self.way]
        self._is_open = np.array([roads.forward_ms, roads.backward_ms]) > 0  # [direction, way]
        speed_ms = np.where(self._is_open, [roads.forward_ms, roads.backward_ms], np.inf)
        self._clock_s = np.cumsum(self.step_m / speed_ms[:, self.way], axis=1)

    def along_s(self, start: Ints, end: Ints) -> Floats:
        """Seconds between points of one way, or inf against a one-way street."""
        direction = (end < start).astype(int)
        seconds = abs(self._clock_s[direction, end] - self._clock_s[direction, start])
        return np.where(self._is_open[direction, self.way[start]] | (start == end), seconds, np.inf)

    @cached_property
    def is_junction(self) -> Bools:
        """Where ways meet, start or end."""
        meets = np.bincount(self.vertex)[self.vertex] > 1
        return meets | self.starts_way | np.roll(self.starts_way, -1)

    def edges(self, kept: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """The graph between some points, which take in all junctions.

        Gives each point's vertex in it; and each edge's two ends, as indices in `kept`, and its
        seconds. Edges are in the order of their vertices. Of parallel ones only the fastest stays.
        """
        vertex = np.unique(self.vertex[kept], return_inverse=True)[1]
        first = np.flatnonzero(~self.starts_way[kept[1:]])
        tail, head = np.append(first, first + 1), np.append(first + 1, first)
        seconds = self.along_s(kept[tail], kept[head])
        usable = np.flatnonzero(np.isfinite(seconds))
        pair = vertex[tail] * len(kept) + vertex[head]
        fastest = usable[first_of_each(pair[usable], seconds[usable])]
        # A sparse matrix takes 0 for "no edge".
        return vertex, tail[fastest], head[fastest], np.maximum(seconds[fastest], 1e-6)

    @cached_property
    def component(self) -> Ints:
        """For each point, a number that it shares with all that it can drive to and back from."""
        vertex, tail, head, seconds = self.edges(np.arange(len(self.lat)))
        graph = as_graph(vertex, tail, head, seconds)
        return connected_components(graph, connection="strong")[1][vertex]

    def snap(self, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
        """The point at which each place joins the roads, and how many metres away it is.

        That is on the main network, unless a road that is cut off from it is much nearer. So a
        stray piece of road catches no place, and an island is not joined across the water.
        """
        point, away_m = np.zeros(len(lat), int), np.full(len(lat), np.inf)
        for among, nearest in self._tiers:
            if not len(far := np.flatnonzero(away_m > _FRAGMENT_M)):
                break
            found, found_m = nearest.find(lat[far], lon[far])
            nearer = found_m + _FRAGMENT_M < away_m[far]
            point[far[nearer]], away_m[far[nearer]] = among[found[nearer]], found_m[nearer]
        return point, away_m

    @cached_property
    def nearest(self) -> Nearest:
        """Among all points: a vehicle, unlike an address, may be on a motorway."""
        return Nearest(self.lat, self.lon)

    @cached_property
    def _tiers(self) -> list[tuple[Ints, Nearest]]:
        """The points with addresses: on the main network, on other large ones, and on the rest."""
        size_m = np.bincount(self.component, self.step_m)
        # The points of a one-way road that leads nowhere are each a component of their own.
        tier = np.where(size_m > _FRAGMENT_M, 1, 2)
        tier[size_m.argmax()] = 0
        has_addresses = ~self.is_motorway | self.is_motorway.all()
        tiers = (np.flatnonzero((tier[self.component] == k) & has_addresses) for k in range(3))
        return [(each, Nearest(self.lat[each], self.lon[each])) for each in tiers if len(each)]


def as_graph(vertex: Ints, tail: Ints, head: Ints, seconds: Floats) -> csr_array:
    """The result of `Network.edges` as a sparse matrix."""
    count, vertex = vertex.max() + 1, vertex.astype(np.int32)
    return csr_array((seconds, (vertex[tail], vertex[head])), shape=(count, count))
