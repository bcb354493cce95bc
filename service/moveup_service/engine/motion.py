"""Where a unit that left A for B is, after so many seconds.

A drive takes its path, at the pace that brings it there on time. The look-ahead compiles the
functions on plain numbers, so they must stay plain.
"""

from functools import lru_cache
from math import inf
from typing import NamedTuple

from moveup_contracts.arrays import Ints
from moveup_contracts.geo import Position
from moveup_contracts.paths import STEPS, Paths
from moveup_contracts.region import Region

NOWHERE = -1
"""No site, or no known node."""

_KEPT_PATHS = 16_384


class Route(NamedTuple):
    """A unit is at `node` until it departs, and at `site` once it arrives."""

    node: int
    site: int = NOWHERE
    depart_s: float = inf
    arrive_s: float = inf

    def redirected(
        self, node: int, site: int, now_s: float, delay_s: float, drive_s: float
    ) -> "Route":
        """A new route from `node`."""
        depart_s = sets_off_s(self.site, self.depart_s, self.arrive_s, now_s, delay_s)
        return Route(node, site, depart_s, depart_s + drive_s)


def sets_off_s(site: int, depart_s: float, arrive_s: float, now_s: float, delay_s: float) -> float:
    """When a unit on a route can start for another site. A parked crew needs `delay_s`."""
    if now_s >= arrive_s:
        return now_s + delay_s
    return now_s if site == NOWHERE else max(now_s, depart_s)


def step_at(depart_s: float, arrive_s: float, time_s: float) -> int:
    """The nearest step of a drive that is under way."""
    return int((time_s - depart_s) / (arrive_s - depart_s) * STEPS + 0.5)


class Motion:
    def __init__(self, region: Region, paths: Paths) -> None:
        self._travel, self._sites, self._paths = region.travel, region.sites, paths
        self.node_between = paths.node_between
        self._site_node: list[int] = region.sites.node.tolist()
        self._steps = lru_cache(_KEPT_PATHS)(self._steps_of)

    def node_on(self, route: Route, time_s: float) -> int:
        """Where a route has taken its unit."""
        node, site, depart_s, arrive_s = route
        if time_s >= arrive_s:
            return self._site_node[site]
        if time_s <= depart_s:
            return node
        # As `step_at`: a replay spends much of its time here.
        step = int((time_s - depart_s) / (arrive_s - depart_s) * STEPS + 0.5)
        return self._steps(node, site)[step]

    def _steps_of(self, node: int, site: int) -> list[int]:
        return [self._paths.node_at(node, site, step) for step in range(STEPS + 1)]

    def position_on(self, route: Route, time_s: float, start: Position | None = None) -> Position:
        """The latitude and longitude on a route. It starts at its node, unless told better."""
        node, site, depart_s, arrive_s = route
        end = self._sites.lat.item(site), self._sites.lon.item(site)
        if time_s >= arrive_s:
            return end
        start = start or (self._travel.lat.item(node), self._travel.lon.item(node))
        if time_s <= depart_s:
            return start
        return self.between(start, end, (time_s - depart_s) / (arrive_s - depart_s))

    def between(self, start: Position, end: Position, part: float) -> Position:
        """Where a unit is after that part of a drive's time."""
        return self._paths.position_at(start, end, part)

    @property
    def paths(self) -> Ints:
        """The node at each step of every drive, as [origin node, site, step]."""
        return self._paths.nodes
