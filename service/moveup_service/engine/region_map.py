"""What follows from a region's map alone: the node at a position, motion and coverage."""

from copy import copy
from math import cos, hypot, inf, radians

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.events import Status
from moveup_contracts.geo import EARTH_RADIUS_M, Nearest, distance_m
from moveup_contracts.paths import Paths
from moveup_contracts.region import Region
from moveup_contracts.scenes import Scenes
from moveup_contracts.week import by_hour_of_week, hours_of_week
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.fleet import Unit
from moveup_service.engine.motion import NOWHERE, Motion, Route

AT_SITE_M = 250

TOWN_SPEED_MS = 10
"""For the last stretch, inside the site's own zone, where the travel times say 0."""


class RegionMap:
    """Fills its caches on demand and changes in no other way, so engines can share one."""

    def __init__(self, region: Region) -> None:
        self._heed(region)
        self.site_node: list[int] = region.sites.node.tolist()
        self.capacity: list[int] = region.sites.capacity.tolist()
        self.site_position = list(
            zip(region.sites.lat.tolist(), region.sites.lon.tolist(), strict=True)
        )
        self.roster = {crew.id: crew for crew in region.roster}
        self._maps: dict[int, PeriodMap] = {}
        self._zones = Nearest(region.zones.lat, region.zones.lon)
        self._hours = hours_of_week(region.settings.time_zone)
        self._traffic = by_hour_of_week(region.settings.week.traffic)
        paths = Paths(region)
        self._locator, self.motion = paths.locator, Motion(region, paths)

    def for_region(self, region: Region) -> "RegionMap":
        """The same caches, for a region that differs only in the engine's own settings."""
        region_map = copy(self)
        region_map._heed(region)
        return region_map

    def _heed(self, region: Region) -> None:
        self.region, self.tracking = region, region.settings.tracking
        self.longest_s = {each: getattr(self.tracking, f"{each}_s", 0) or inf for each in Status}

    def class_of(self, unit: str, stated: str = "") -> int:
        """The class that an event gave a unit, or else the roster."""
        crew = self.roster.get(unit)
        return self.region.class_of(stated or (crew.unit_class if crew else ""))

    def map_of(self, period: int) -> PeriodMap:
        if period not in self._maps:
            self._maps[period] = PeriodMap(self.region, self.region.periods[period])
        return self._maps[period]

    def node_of(self, lat: float, lon: float) -> int:
        """The node of the nearest place, or NOWHERE for 0,0 and far outside the region."""
        node = self._locator.node_of(lat, lon)
        return NOWHERE if node is None else node

    def to_scene_s(
        self, nodes: list[int], lat: float, lon: float, now_s: float
    ) -> tuple[int, Floats]:
        """The zone of a position, and the drives with sirens to it, in the traffic of the hour."""
        zone = self._zones.find([lat], [lon])[0]
        own = self.region.periods[self.region.calendar.at(now_s)[0]]
        scene = Scenes(self.region, zone, np.array([lat]), np.array([lon]), own.travel)
        drive_s = scene.to_s(np.array(nodes, int), np.zeros(1, int))
        return zone.item(), drive_s * own.travel_factor * self._traffic[self._hours.at(now_s)[0]]

    def metres_to(self, site: int, lat: float, lon: float) -> float:
        site_lat, site_lon = self.site_position[site]
        east = ((lon - site_lon + 180) % 360 - 180) * cos(radians(lat))
        return EARTH_RADIUS_M * radians(hypot(lat - site_lat, east))

    def is_at(self, site: int, lat: float, lon: float) -> bool:
        return self.metres_to(site, lat, lon) <= AT_SITE_M

    def site_at(self, lat: float, lon: float) -> int:
        """The site at which a position is, or NOWHERE."""
        sites = self.region.sites
        away_m = distance_m(lat, lon, sites.lat, sites.lon)
        return int(away_m.argmin()) if away_m.min() <= AT_SITE_M else NOWHERE

    def parked_at(self, site: int, since_s: float) -> Route:
        return Route(self.site_node[site], site, since_s, since_s)

    def rest_of(self, route: Route, unit: Unit, node: int, where: PeriodMap) -> Route:
        """What is left of a route, from the unit's last fix, which is at `node`."""
        site, time_s = route.site, unit.fix_s
        if site == NOWHERE or unit.lat is None or unit.lon is None:
            return Route(node)
        away_m = self.metres_to(site, unit.lat, unit.lon)
        if away_m <= AT_SITE_M:
            return self.parked_at(site, time_s)
        depart_s = max(route.depart_s, time_s) if node == route.node else time_s
        drive_s = where.to_site_s.item(node, site) or away_m / TOWN_SPEED_MS
        return Route(node, site, depart_s, depart_s + drive_s)

    def standing(self, unit: Unit) -> Route:
        """The route of a unit that stays at its last fix: at the open site there, or at none."""
        assert unit.lat is not None and unit.lon is not None
        site = self.site_at(unit.lat, unit.lon)
        if site == NOWHERE or not self.capacity[site]:
            return Route(unit.route.node)
        return self.parked_at(site, unit.fix_s)
