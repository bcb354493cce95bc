"""The fastest routes, and how far along one a vehicle is after a share of its time."""

from functools import cached_property, lru_cache
from math import isfinite
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import Position, east_of
from moveup_contracts.groups import first_of_each
from moveup_contracts.roads.router import Router, side_street_s
from moveup_contracts.settings.travel import TravelSettings

_ON_ROAD_M = 60  # points are up to 100 m apart
_KEPT_VERTICES = 10_000_000  # in all the trees of routes that are remembered


class Line(NamedTuple):
    """A drive as a line. Every array is [corner]. Across the date line, `lon` runs on past 180."""

    lat: Floats
    lon: Floats
    share: Floats  # of the drive's time, rising from 0 to 1

    def at(self, share: float) -> Position:
        lat, lon = (float(np.interp(share, self.share, each)) for each in (self.lat, self.lon))
        return lat, lon if abs(lon) <= 180 else float(east_of(0, lon))


class RoadRoutes:
    def __init__(self, router: Router, settings: TravelSettings) -> None:
        self._router, self._settings = router, settings
        self._side_s = side_street_s(router.snap_m, settings)  # [node]
        self._tree = lru_cache(_KEPT_VERTICES // router.size + 1)(self._find_tree)

    def nodes_at(self, node: int, shares: Floats) -> Ints:
        """The nearest node by road on the way to `node`, as [origin node, share of the time].

        It is -1 where no road leads there.
        """
        router, side_s = self._router, self._side_s
        to_go_s, onward = self._tree(router.vertex.item(node))
        road_s = to_go_s[router.vertex]
        whole_s = side_s + road_s + side_s[node]
        routed = np.isfinite(whole_s)
        left_s = np.outer(whole_s[routed], 1 - shares) - side_s[node]
        left_s = np.clip(left_s, 0, road_s[routed, None])
        # The last vertex before each moment, found in strides that halve.
        strides = [onward]
        while ((further := strides[-1][strides[-1]]) != strides[-1]).any():
            strides.append(further)
        last = np.broadcast_to(router.vertex[routed, None], left_s.shape)
        for stride in reversed(strides):
            last = np.where(to_go_s[stride[last]] >= left_s, stride[last], last)
        ahead = onward[last]
        near_s, near_node = self._nearest_nodes
        behind_s, ahead_s = to_go_s[last] - left_s, left_s - to_go_s[ahead]
        nearer = np.where(behind_s + near_s[last] <= ahead_s + near_s[ahead], last, ahead)
        nodes = np.full((len(routed), len(shares)), -1)
        nodes[routed] = near_node[nearer]
        return nodes

    def node_between(self, origin: int, node: int, share: float) -> int:
        """One of `nodes_at`. It is also -1 if the routes to all nodes are too many to remember."""
        router, (near_s, near_node) = self._router, self._nearest_nodes
        if len(router.vertex) * router.size > _KEPT_VERTICES:
            return -1
        tree = self._tree(router.vertex.item(node))
        to_go_s, onward = tree[0].item, tree[1].item
        last, side_s = router.vertex.item(origin), self._side_s.item
        if not isfinite(whole_s := side_s(origin) + to_go_s(last) + side_s(node)):
            return -1
        left_s = min(max(whole_s * (1 - share) - side_s(node), 0), to_go_s(last))
        while (ahead := onward(last)) != last and to_go_s(ahead) >= left_s:
            last = ahead
        behind_s, ahead_s = to_go_s(last) - left_s, left_s - to_go_s(ahead)
        return near_node.item(last if behind_s + near_s[last] <= ahead_s + near_s[ahead] else ahead)

    def line(self, start: Position, end: Position) -> Line | None:
        """None if no road leads there."""
        router, network = self._router, self._router.network
        last, last_m = network.snap(np.array(end[:1]), np.array(end[1:]))
        into = router.joins(last)
        side = into.in_s.argmin()
        to_go_s, onward = self._tree(into.vertex.item(side))
        first, first_m = self._entry(start, to_go_s)
        out = router.joins(first)
        through_s = out.out_s + to_go_s[out.vertex]
        side_s = side_street_s(np.append(first_m, last_m), self._settings)
        if not np.isfinite(through_s.min() + side_s.sum()):
            return None
        passed = [out.vertex.item(through_s.argmin())]
        while (vertex := onward.item(passed[-1])) != passed[-1]:
            passed.append(vertex)
        tail, head = router.edge_ends(np.array(passed[:-1], int), np.array(passed[1:], int))
        before, after = _steps(
            np.concatenate([first, tail, into.end[side]]),
            np.concatenate([out.end[through_s.argmin()], head, last]),
        )
        # The way to the junction at the end may pass the end itself, or come back past the start.
        stop = np.append(np.flatnonzero(before == last), len(before))[0]
        wanted = slice(np.append(0, np.flatnonzero(before[:stop] == first))[-1], stop)
        points = np.append(first, after[wanted])
        road_s = network.along_s(before[wanted], after[wanted])
        time_s = np.cumsum(np.concatenate([[0], side_s[:1], road_s, side_s[1:]]))
        lat = np.concatenate([start[:1], network.lat[points], end[:1]])
        lon = np.concatenate([start[1:], network.lon[points], end[1:]])
        return Line(lat, start[1] + east_of(start[1], lon), time_s / max(time_s[-1], 1e-9))

    def _entry(self, start: Position, to_go_s: Floats) -> tuple[Ints, Floats]:
        """The point at which a drive joins the roads, and how many metres away that is."""
        router, network = self._router, self._router.network
        lat, lon = np.array(start)[:, None]
        if not ((router.lat == lat) & (router.lon == lon)).any():
            # Of a road's two carriageways, a vehicle that is under way is on the one to its goal.
            nearest, away_m = network.nearest.find(lat, lon)
            points = network.nearest.within(*start, _ON_ROAD_M)
            points = points[network.is_motorway[points] <= network.is_motorway[nearest]]
            joins = router.joins(points)
            through_s = (joins.out_s + to_go_s[joins.vertex]).min(axis=0)
            if np.isfinite(through_s).any():
                return points[through_s.argmin(keepdims=True)], away_m
        return network.snap(lat, lon)

    def _find_tree(self, vertex: int) -> tuple[Floats, Ints]:
        """For each vertex, the seconds to this one and the next on the way; or else itself."""
        graph = self._router.reverse_graph
        to_go_s, onward = dijkstra(graph, indices=vertex, return_predecessors=True)
        return to_go_s, np.where(onward < 0, np.arange(len(onward), dtype=onward.dtype), onward)

    @cached_property
    def _nearest_nodes(self) -> tuple[Floats, Ints]:
        """For each vertex, the seconds to the node that is reached first, and that node."""
        router = self._router
        # Of the nodes that join the roads at one point, the nearest to it stands for all.
        near = np.flatnonzero(router.snap_m <= self._settings.max_snap_m)
        nodes = near[first_of_each(router.vertex[near], router.snap_m[near])]
        vertices = router.vertex[nodes]
        seconds, _, source = dijkstra(
            router.reverse_graph, indices=vertices, min_only=True, return_predecessors=True
        )
        return seconds, np.append(nodes, -1)[np.searchsorted(vertices, source)]


def _steps(tail: Ints, head: Ints) -> tuple[Ints, Ints]:
    """The points before and after each step, along stretches of ways."""
    count = abs(head - tail)
    step = np.repeat(np.sign(head - tail), count)
    to_go = np.repeat(np.cumsum(count), count) - 1 - np.arange(len(step))
    after = np.repeat(head, count) - step * to_go
    return after - step, after
