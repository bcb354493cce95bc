"""Fastest times over the roads, between a region's nodes and any other place."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.roads import Roads
from moveup_contracts.roads.network import Network, as_graph
from moveup_contracts.settings.travel import TravelSettings

_SIDE_STREET_MS = 30 / 3.6
_BLOCK_TIMES = 20_000_000


def side_street_s(snap_m: Floats, settings: TravelSettings) -> Floats:
    """The time between a place and the road, or inf if that is too far."""
    seconds = snap_m * settings.detour / _SIDE_STREET_MS
    return np.where(snap_m > settings.max_snap_m, np.inf, seconds)


class Joins(NamedTuple):
    """How points lie between the graph's vertices. Every array is [side, point]."""

    end: Ints  # the point at which the graph has a vertex, before and after it on its way
    vertex: Ints
    in_s: Floats  # from that vertex
    out_s: Floats  # to it


class Router:
    """A graph of the junctions, and of the points at which the nodes join the roads."""

    def __init__(self, network: Network, lat: Floats, lon: Floats) -> None:
        self.network, self.lat, self.lon = network, lat, lon
        self.point, self.snap_m = network.snap(lat, lon)  # [node]
        needed = network.is_junction.copy()
        needed[self.point] = True
        self._kept = np.flatnonzero(needed)
        self._vertex, tail, head, seconds = network.edges(self._kept)
        self.graph = as_graph(self._vertex, tail, head, seconds)
        self.reverse_graph = self.graph.T.tocsr()
        self.size: int = self.graph.shape[0]
        self.vertex: Ints = self.joins(self.point).vertex[0]  # [node]
        self._edge_keys = self._vertex[tail] * self.size + self._vertex[head]
        self._edge_ends = self._kept[tail], self._kept[head]

    def joins(self, point: Ints) -> Joins:
        after = np.searchsorted(self._kept, point)
        sides = np.array([after - (self._kept[after] > point), after])
        end, along_s = self._kept[sides], self.network.along_s
        return Joins(end, self._vertex[sides], along_s(end, point), along_s(point, end))

    def edge_ends(self, tail: Ints, head: Ints) -> tuple[Ints, Ints]:
        """The first and last point of the edges between these vertices."""
        edge = np.searchsorted(self._edge_keys, tail.astype(np.int64) * self.size + head)
        return self._edge_ends[0][edge], self._edge_ends[1][edge]

    def searches(self, nodes: Ints, inward: bool = False) -> Iterator[tuple[Ints, Floats]]:
        """Some of `nodes` at a time, with the seconds from them (or to them) as [node, vertex]."""
        graph = self.reverse_graph if inward else self.graph
        size = int(np.clip(_BLOCK_TIMES // self.size, 1, 64))
        for start in range(0, len(nodes), size):
            block = nodes[start : start + size]
            yield block, dijkstra(graph, indices=self.vertex[block])

    def matrix_s(self, progress: Progress = quiet) -> Floats:
        """On the roads alone, as [origin node, destination node]; inf for no route."""
        count = len(self.vertex)
        seconds = np.empty((count, count), np.float32)
        progress("Routing", 0)
        for block, found_s in self.searches(np.arange(count)):
            seconds[block] = found_s[:, self.vertex]
            progress("Routing", (block[-1] + 1) / count)
        return seconds


def router_for(roads: Roads, lat: Floats, lon: Floats) -> Router:
    """The same router for all copies of a region. A region that is pickled goes without."""
    return _router(roads, lat.astype(float).tobytes(), lon.astype(float).tobytes())


@lru_cache(maxsize=2)
def network_of(roads: Roads) -> Network:
    return Network(roads)


@lru_cache(maxsize=2)
def _router(roads: Roads, lat: bytes, lon: bytes) -> Router:
    return Router(network_of(roads), np.frombuffer(lat), np.frombuffer(lon))
