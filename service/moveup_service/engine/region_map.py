"""What follows from a region's map alone: nodes, routes, drive times and who reaches whom."""

from copy import copy
from functools import cached_property
from math import cos, hypot, radians

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import EARTH_RADIUS_M, Nearest, distance_m
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.travel import NO_ROUTE_S
from moveup_service.engine.fleet import NOWHERE, Route

STEPS = 16
"""A drive is a straight line, looked up at this many steps and snapped to the nearest zone."""

AT_SITE_M = 250
_FAR_OUTSIDE_M = 50_000


class PeriodMap:
    """One period's drive times and coverage."""

    def __init__(self, region: Region, period: Period) -> None:
        self.period = period
        self._response = region.settings.response
        self._zone_nodes = region.zones.node
        sirens_s = period.drive_s(np.arange(len(region.travel.lat)), region.sites.node)
        self.to_site_s: Floats = sirens_s * self._response.relocation_factor  # [node, site]
        self.to_site_s[region.sites.node, np.arange(len(region.sites))] = 0
        reaches = region.response_s(period) <= self._response.threshold_s
        self.site_covers: Floats = reaches.astype(float)  # [site, zone], 0 or 1
        self.site_reaches: Ints = reaches.astype(int)  # the same, to count with
        self._counting = reaches.astype(np.float32)  # and to multiply quickly
        self._all_busy = period.busy_fraction ** np.arange(MAX_UNITS + 1)  # [units]

    def road_covers(self, nodes: Ints) -> Bools:
        """Whether a crew that sits in its vehicle is on time, as [node, zone]."""
        reach_s = self._response.threshold_s - self._response.dispatch_s
        return self.period.drive_s(nodes, self._zone_nodes) <= reach_s

    def units_in_reach(self, sites: list[int]) -> Ints:
        """For each zone, how many of the units parked at `sites` reach it in time."""
        at_site = np.bincount(np.array(sites, int) + 1, minlength=len(self.site_covers) + 1)[1:]
        return (at_site.astype(np.float32) @ self._counting).astype(int)

    def zone_coverage(self, in_reach: Ints) -> Floats:
        """The chance that one of the units in reach is free."""
        return 1 - self._all_busy.take(in_reach, mode="clip")

    def added_coverage(self, sites: list[int]) -> Floats:
        """For each site, the expected coverage that one more unit there adds."""
        busy = self.period.busy_fraction
        at_risk = self.period.demand * self._all_busy.take(self.units_in_reach(sites))
        # Rounded, so that a tie is a tie on every processor.
        return ((1 - busy) * (self.site_covers @ at_risk)).round(12)


class RegionMap:
    """Fills its caches on demand and changes in no other way, so engines can share one."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.site_node: list[int] = region.sites.node.tolist()
        self.capacity: list[int] = region.sites.capacity.tolist()
        self.site_position = list(
            zip(region.sites.lat.tolist(), region.sites.lon.tolist(), strict=True)
        )
        self._maps: dict[int, PeriodMap] = {}
        places = (region.zones, region.hospitals, region.sites)
        lat, lon, node = (
            np.concatenate([getattr(each, column) for each in places])
            for column in ("lat", "lon", "node")
        )
        to_sites_s = region.travel.between(node, region.sites.node)
        on_roads = to_sites_s.min(axis=1) < NO_ROUTE_S
        on_roads[-len(region.sites) :] = True
        lat, lon, self._place_node = lat[on_roads], lon[on_roads], node[on_roads]
        self._places = Nearest(lat, lon)
        self._exact = dict(
            zip(zip(lat.tolist(), lon.tolist(), strict=True), node[on_roads].tolist(), strict=True)
        )
        self._far_m = max(_FAR_OUTSIDE_M, float(distance_m(lat[0], lon[0], lat, lon).max()) / 2)
        self._paths = np.zeros((len(region.travel.lat), len(region.sites), STEPS + 1), np.int16)
        self._has_paths = [False] * len(self._paths)

    def for_region(self, region: Region) -> "RegionMap":
        """The same caches, for a region that differs only in its policy and crew settings."""
        region_map = copy(self)
        region_map.region = region
        return region_map

    def map_of(self, period: int) -> PeriodMap:
        if period not in self._maps:
            self._maps[period] = PeriodMap(self.region, self.region.periods[period])
        return self._maps[period]

    def node_of(self, lat: float, lon: float) -> int:
        """The node of the nearest place, or NOWHERE for 0,0 and far outside the region."""
        node = self._exact.get((lat, lon))
        if node is not None:
            return node
        place, away_m = self._places.find(lat, lon)
        if away_m > self._far_m or lat == lon == 0:
            return NOWHERE
        return int(self._place_node[place])

    def metres_to(self, site: int, lat: float, lon: float) -> float:
        site_lat, site_lon = self.site_position[site]
        east = ((lon - site_lon + 180) % 360 - 180) * cos(radians(lat))
        return EARTH_RADIUS_M * radians(hypot(lat - site_lat, east))

    def site_at(self, lat: float, lon: float) -> int:
        """The site at which a position is, or NOWHERE."""
        sites = self.region.sites
        away_m = distance_m(lat, lon, sites.lat, sites.lon)
        return int(away_m.argmin()) if away_m.min() <= AT_SITE_M else NOWHERE

    def node_on(self, route: Route, time_s: float) -> int:
        """Where a route has taken its unit."""
        node, site, depart_s, arrive_s = route
        if time_s >= arrive_s:
            return self.site_node[site]
        if time_s <= depart_s:
            return node
        if not self._has_paths[node]:
            self._find_paths(node)
        step = int((time_s - depart_s) / (arrive_s - depart_s) * STEPS + 0.5)
        return self._paths.item(node, site, step)

    def position_on(
        self, route: Route, time_s: float, start: tuple[float, float] | None = None
    ) -> tuple[float, float]:
        """The latitude and longitude on a route. It starts at its node, unless told better."""
        node, site, depart_s, arrive_s = route
        if time_s >= arrive_s:
            return self.site_position[site]
        lat, lon = start or (self.region.travel.lat.item(node), self.region.travel.lon.item(node))
        if time_s <= depart_s:
            return lat, lon
        part = (time_s - depart_s) / (arrive_s - depart_s)
        to_lat, to_lon = self.site_position[site]
        return lat + part * (to_lat - lat), lon + part * (to_lon - lon)

    @cached_property
    def paths(self) -> Ints:
        """The node at each step of every drive, as [origin node, site, step]."""
        for node, found in enumerate(self._has_paths):
            if not found:
                self._find_paths(node)
        return self._paths

    def _find_paths(self, node: int) -> None:
        travel, sites = self.region.travel, self.region.sites
        part = np.linspace(0, 1, STEPS + 1)
        lat = travel.lat[node] + np.outer(sites.lat - travel.lat[node], part)
        lon = travel.lon[node] + np.outer((sites.lon - travel.lon[node] + 180) % 360 - 180, part)
        paths = self._place_node[self._places.find(lat, lon)[0]]
        paths[:, 0], paths[:, -1] = node, sites.node
        self._paths[node], self._has_paths[node] = paths, True
