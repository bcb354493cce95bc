"""The fleet as a dispatcher sees it. Times are epoch seconds, and None where there is none."""

from collections import Counter
from dataclasses import dataclass
from math import isfinite

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.events import Status
from moveup_contracts.moves import Move
from moveup_service.engine.fleet import Unit
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.schedule import Schedule


@dataclass(frozen=True)
class UnitView:
    id: str
    status: Status
    lat: float | None
    lon: float | None
    site: str | None
    home: str | None
    stale: bool  # there is no recent fix, so the position is an estimate
    fix_s: float | None
    since_s: float | None
    arrive_s: float | None  # while it is on its way
    held_until_s: float | None
    shift_moves: int


@dataclass(frozen=True)
class SiteView:
    id: str
    wanted: int  # by the table at this level, or as a home above the threshold
    parked: int
    on_the_way: int


@dataclass(frozen=True)
class Coverage:
    """Expected coverage, once every unit is at its site."""

    expected: float
    zones: Floats  # [zone]


@dataclass(frozen=True)
class Preview:
    """The effect of one posting."""

    before: Coverage
    after: Coverage
    drive_s: float | None
    allowed: bool  # by the crew rules
    has_room: bool


@dataclass(frozen=True)
class FleetView:
    level: int
    threshold: int | None
    period: str
    expected_coverage: float
    units: list[UnitView]
    sites: list[SiteView]
    moves: list[Move]  # the open ones, oldest first


def fleet_view(
    units: list[Unit], region_map: RegionMap, schedule: Schedule, now_s: float
) -> FleetView:
    free = [unit for unit in units if unit.free]
    above = len(free) > schedule.threshold
    wanted = Counter([unit.home for unit in free] if above else schedule.level(len(free)).tolist())
    posted = Counter((unit.route.site, unit.route.arrive_s <= now_s) for unit in free)
    moves = [unit.move for unit in free if unit.move]
    return FleetView(
        level=len(free),
        threshold=int(schedule.threshold) if isfinite(schedule.threshold) else None,
        period=schedule.map.period.name,
        expected_coverage=coverage_of(free, schedule).expected,
        units=[_unit_view(unit, region_map, now_s) for unit in units],
        sites=[
            SiteView(name, wanted[site], posted[site, True], posted[site, False])
            for site, name in enumerate(region_map.region.sites.ids)
        ],
        moves=sorted(moves, key=lambda move: (len(move.id), move.id)),
    )


def coverage_of(
    free: list[Unit], schedule: Schedule, instead: dict[str, int] | None = None
) -> Coverage:
    """`instead` gives some units another site. A unit without one covers from where it stands."""
    where = schedule.map
    sites = [(instead or {}).get(unit.id, unit.route.site) for unit in free]
    in_reach = where.units_in_reach(sites)
    nodes = [unit.route.node for unit, site in zip(free, sites, strict=True) if site == NOWHERE]
    if nodes := [node for node in nodes if node != NOWHERE]:
        in_reach += where.road_covers(np.array(nodes)).sum(axis=0)
    zones = where.zone_coverage(in_reach)
    return Coverage(float(where.period.demand @ zones), zones)


def _unit_view(unit: Unit, region_map: RegionMap, now_s: float) -> UnitView:
    ids, route = region_map.region.sites.ids, unit.route
    stale = now_s - unit.fix_s > region_map.region.settings.policy.stale_s
    lat, lon = _estimate(unit, region_map, now_s) if stale else (unit.lat, unit.lon)
    return UnitView(
        id=unit.id,
        status=unit.status,
        lat=lat,
        lon=lon,
        site=None if route.site == NOWHERE else ids[route.site],
        home=None if unit.home == NOWHERE else ids[unit.home],
        stale=stale,
        fix_s=unit.fix_s if isfinite(unit.fix_s) else None,
        since_s=unit.since_s if isfinite(unit.since_s) else None,
        arrive_s=route.arrive_s if route.site != NOWHERE and route.arrive_s > now_s else None,
        held_until_s=unit.held_until_s if unit.held_until_s > now_s else None,
        shift_moves=unit.shift_moves,
    )


def _estimate(unit: Unit, region_map: RegionMap, now_s: float) -> tuple[float | None, float | None]:
    route, lat, lon = unit.route, unit.lat, unit.lon
    if route.node == NOWHERE:
        return None, None
    if lat is None or lon is None or region_map.node_of(lat, lon) != route.node:
        return region_map.motion.position_on(route, now_s)
    return region_map.motion.position_on(route, now_s, start=(lat, lon))
