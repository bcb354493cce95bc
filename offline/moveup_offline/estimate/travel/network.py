"""The part of a road network that a region needs, and the fastest routes over it."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from moveup_contracts.arrays import Floats
from moveup_contracts.geo import Nearest
from moveup_contracts.progress import Progress
from moveup_contracts.roads import Roads
from moveup_contracts.roads.router import router_for
from moveup_offline.estimate.travel.snapping import Routed

_MAP_MARGIN_M = 10_000


def roads_around(roads: Roads, lat: Floats, lon: Floats) -> Roads:
    """The ways near the places, and all that a fastest route between two of them could take."""
    router = router_for(roads, lat, lon)
    network = router.network
    component = network.component[router.point]
    # No route is longer than the way through any one place, and no part of a route is farther
    # from both of its ends than half its length.
    reach_s = 0.0
    for each in np.flatnonzero(np.bincount(component) > 1):
        own = router.vertex[component == each]
        longest_s = (
            dijkstra(graph, indices=own[0])[own].max()
            for graph in (router.graph, router.reverse_graph)
        )
        reach_s = max(reach_s, sum(longest_s) / 2)
    near_s = dijkstra(router.graph, False, np.unique(router.vertex), min_only=True)
    ends = np.flatnonzero(network.is_junction)
    wanted = near_s[router.joins(ends).vertex[0]] <= reach_s
    wanted |= Nearest(lat, lon).find(network.lat[ends], network.lon[ends])[1] <= _MAP_MARGIN_M
    keep = np.zeros(len(roads.length), bool)
    keep[network.way[np.append(ends[wanted], router.point)]] = True
    return roads if keep.all() else roads.where(keep)


def over_roads(roads: Roads, lat: Floats, lon: Floats, progress: Progress) -> Routed:
    router = router_for(roads, lat, lon)
    return Routed(router.matrix_s(progress), router.snap_m)
