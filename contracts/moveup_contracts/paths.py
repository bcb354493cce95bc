"""The way that a drive takes: the fastest road if the region knows it, and else a straight line."""

from functools import cached_property, lru_cache

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.geo import Position, east_of
from moveup_contracts.locator import Locator
from moveup_contracts.region import Region
from moveup_contracts.roads.router import router_for
from moveup_contracts.roads.routes import Line, RoadRoutes

STEPS = 16
"""A drive is looked up at this many equal steps of its time."""

_SHARES = np.linspace(0, 1, STEPS + 1)
_KEPT_LINES = 2_048


class Paths:
    """Finds each path when it is first asked for."""

    def __init__(self, region: Region) -> None:
        self._travel, self._sites = travel, sites = region.travel, region.sites
        self.locator = Locator(region)
        self._nodes = np.zeros((len(travel.lat), len(sites), STEPS + 1), np.int16)
        self._found = np.zeros(self._nodes.shape[:2], bool)
        self._routes: RoadRoutes | None = None
        if travel.roads:
            router = router_for(travel.roads, travel.lat, travel.lon)
            self._routes = RoadRoutes(router, travel.curve)
        self.road_line = lru_cache(_KEPT_LINES)(self._road_line)

    def node_at(self, origin: int, site: int, step: int) -> int:
        if not self._found.item(origin, site):
            self._find(origin, site)
        return self._nodes.item(origin, site, step)

    @cached_property
    def nodes(self) -> Ints:
        """The nearest node at each step of every drive, as [origin node, site, step]."""
        for site, found in enumerate(self._found.T):
            while not found.all():
                self._find(int(found.argmin()), site)
        return self._nodes

    def node_between(self, origin: int, node: int, share: float) -> int:
        """The nearest node after that share of a drive to any node, and not only to a site."""
        if share in (0, 1):
            return node if share else origin
        if self._routes and (found := self._routes.node_between(origin, node, share)) >= 0:
            return found
        lat, lon = self._travel.lat.item, self._travel.lon.item
        position = _on_line((lat(origin), lon(origin)), (lat(node), lon(node)), share)
        return origin if (near := self.locator.node_of(*position)) is None else near

    def position_at(self, start: Position, end: Position, share: float) -> Position:
        """Where a unit is after that share of a drive's time."""
        if line := self._routes and self.road_line(start, end):
            return line.at(share)
        return _on_line(start, end, share)

    def _road_line(self, start: Position, end: Position) -> Line | None:
        """The route between two positions, or None if the region knows no road between them."""
        return self._routes.line(start, end) if self._routes else None

    def _find(self, origin: int, site: int) -> None:
        """One search of the roads gives all paths to a site; straight ones come by origin."""
        if self._routes:
            origins, sites = np.arange(len(self._nodes)), np.full(len(self._nodes), site)
            nodes = self._routes.nodes_at(self._sites.node.item(site), _SHARES)
        else:
            origins, sites = np.full(len(self._sites), origin), np.arange(len(self._sites))
            nodes = np.full((len(sites), STEPS + 1), -1)
        straight = nodes[:, 0] < 0
        nodes[straight] = self._straight(origins[straight], sites[straight])
        nodes[:, 0], nodes[:, -1] = origins, self._sites.node[sites]
        self._nodes[origins, sites] = nodes
        self._found[origins, sites] = True

    def _straight(self, origins: Ints, sites: Ints) -> Ints:
        lat, lon = self._travel.lat[origins, None], self._travel.lon[origins, None]
        north = self._sites.lat[sites, None] - lat
        east = east_of(lon, self._sites.lon[sites, None])
        return self.locator.nearest(lat + north * _SHARES, lon + east * _SHARES)


def _on_line(start: Position, end: Position, share: float) -> Position:
    east = end[1] - start[1]
    lon = start[1] + share * (east - 360 * round(east / 360))
    return start[0] + share * (end[0] - start[0]), lon - 360 * round(lon / 360)
