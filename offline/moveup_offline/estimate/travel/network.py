"""Fastest routes over roads."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import Nearest
from moveup_contracts.progress import Progress
from moveup_offline.estimate.travel.osm import Roads
from moveup_offline.estimate.travel.snapping import Routed

_FRAGMENT_M = 500
_BLOCK_TIMES = 20_000_000


class Network:
    def __init__(self, roads: Roads) -> None:
        self.roads = roads

    @cached_property
    def component(self) -> Ints:
        """For each point, a number that it shares with all that it can drive to and back from."""
        graph, vertex = self._graph(np.ones(len(self.roads.lat), bool))
        return connected_components(graph, connection="strong")[1][vertex]

    def snap(self, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
        """The point at which each place joins the roads, and how many metres away it is.

        That is on the main network, unless a road that is cut off from it is much nearer. So a
        stray piece of road catches no place, and an island is not joined across the water.
        """
        roads, component = self.roads, self.component
        size = np.bincount(component, roads.step_m)
        # The points of a one-way road that leads nowhere are each a component of their own.
        tiers = (
            component == size.argmax(),
            size[component] > _FRAGMENT_M,
            np.ones_like(component, bool),
        )
        point, away_m = np.zeros(len(lat), int), np.full(len(lat), np.inf)
        for tier in tiers:
            with_addresses = tier & ~roads.is_motorway
            if len(among := np.flatnonzero(tier if roads.is_motorway.all() else with_addresses)):
                found, found_m = Nearest(roads.lat[among], roads.lon[among]).find(lat, lon)
                nearer = found_m + _FRAGMENT_M < away_m
                point[nearer], away_m[nearer] = among[found[nearer]], found_m[nearer]
        return point, away_m

    def route(self, lat: Floats, lon: Floats, progress: Progress) -> Routed:
        point, away_m = self.snap(lat, lon)
        roads = self.roads
        # Only junctions, the ends of ways and the places themselves need to be in the graph.
        needed = np.bincount(roads.vertex)[roads.vertex] > 1
        needed |= roads.starts_way | np.roll(roads.starts_way, -1)
        needed[point] = True
        graph, vertex = self._graph(needed)
        at = vertex[np.cumsum(needed)[point] - 1]
        seconds = np.empty((len(at), len(at)), np.float32)
        block = int(np.clip(_BLOCK_TIMES // graph.shape[0], 1, 64))
        for start in range(0, len(at), block):
            progress("Routing", start / len(at))
            seconds[start : start + block] = dijkstra(graph, indices=at[start : start + block])[
                :, at
            ]
        progress("Routing", 1)
        return Routed(seconds, away_m)

    def _graph(self, keep: Bools) -> tuple[csr_array, Ints]:
        """Seconds between the kept points that follow each other, and each one's vertex in it."""
        roads, kept = self.roads, np.flatnonzero(keep)
        vertex = np.unique(roads.vertex[kept], return_inverse=True)[1]
        # A sparse matrix takes 0 for "no edge".
        seconds = np.maximum(np.diff(np.cumsum(roads.step_m / roads.speed_ms)[kept]), 1e-6)
        joined = ~roads.starts_way[kept[1:]]
        forward, backward = joined & roads.forward[kept[1:]], joined & roads.backward[kept[1:]]
        tail = np.append(vertex[:-1][forward], vertex[1:][backward])
        head = np.append(vertex[1:][forward], vertex[:-1][backward])
        seconds = np.append(seconds[forward], seconds[backward])
        # It would also add up parallel edges, of which only the fastest may stay.
        count, order = vertex.max() + 1, np.argsort(seconds)
        fastest = order[np.unique((tail * count + head)[order], return_index=True)[1]]
        edges = seconds[fastest], (tail[fastest], head[fastest])
        return csr_array(edges, shape=(count, count)), vertex
