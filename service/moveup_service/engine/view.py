"""The fleet as a dispatcher sees it. Times are epoch seconds, and None where there is none."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import isfinite

from moveup_contracts.arrays import Ints
from moveup_contracts.events import Status
from moveup_contracts.moves import Move
from moveup_service.engine.coverage import Coverage
from moveup_service.engine.dispatch_rule import is_parked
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
    unit_class: str  # as it was sent, if the region does not know it; "" for none


@dataclass(frozen=True)
class SiteView:
    id: str
    wanted: int  # by the table at this level, or as a home above the threshold
    parked: int
    on_the_way: int
    wanted_by_tier: dict[str, int]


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
    expected_coverage: float  # once every unit is at its site
    coverage_now: float  # from where the free units are
    free_by_class: dict[str, int]
    coverage_by_priority: dict[str, float]
    units: list[UnitView]
    sites: list[SiteView]
    moves: list[Move]  # the open ones, oldest first


def fleet_view(
    units: list[Unit], region_map: RegionMap, schedule: Schedule, now_s: float, coverage_now: float
) -> FleetView:
    free = [unit for unit in units if unit.free]
    region, classes = region_map.region, [unit.unit_class for unit in free]
    tiers = schedule.by_tier(classes)
    if len(free) > schedule.threshold:
        wanted = [Counter(free[unit].home for unit in units) for units in tiers]
    else:
        wanted = [Counter(sites.tolist()) for sites in schedule.level(*map(len, tiers))]
    posted = Counter((unit.route.site, unit.route.arrive_s <= now_s) for unit in free)
    views = [_unit_view(unit, region_map, now_s) for unit in units]
    free_by_class = dict.fromkeys(region.classes[:-1], 0)
    free_by_class |= Counter(v.unit_class for v, u in zip(views, units, strict=True) if u.free)
    in_reach, moves = planned_reach(free, schedule), [unit.move for unit in free if unit.move]
    by_priority = zip(region.priorities, schedule.map.by_priority(in_reach).tolist(), strict=True)
    return FleetView(
        level=len(free),
        threshold=int(schedule.threshold) if isfinite(schedule.threshold) else None,
        period=schedule.map.period.name,
        expected_coverage=schedule.map.coverage(in_reach).expected,
        coverage_now=coverage_now,
        free_by_class=free_by_class,
        coverage_by_priority={priority.name: coverage for priority, coverage in by_priority},
        units=views,
        sites=[
            SiteView(
                name,
                min(sum(own[site] for own in wanted), region_map.capacity[site]),
                posted[site, True],
                posted[site, False],
                {tier.name: own[site] for tier, own in zip(schedule.tiers, wanted, strict=True)},
            )
            for site, name in enumerate(region.sites.ids)
        ],
        moves=sorted(moves, key=lambda move: (len(move.id), move.id)),
    )


def planned_reach(
    free: list[Unit], schedule: Schedule, instead: dict[str, int] | None = None
) -> Ints:
    """The units in reach of each point, once each is at its site or the one `instead` gives it.

    A unit without one covers from where it stands.
    """
    sites = [(instead or {}).get(unit.id, unit.route.site) for unit in free]
    in_reach = schedule.map.in_reach(sites, [unit.unit_class for unit in free])
    astray = [u for u, site in zip(free, sites, strict=True) if site == NOWHERE != u.route.node]
    if astray:
        nodes, classes = [u.route.node for u in astray], [u.unit_class for u in astray]
        in_reach += schedule.map.in_reach_from(nodes, classes, parked=False)
    return in_reach


def present_reach(
    free: list[Unit], region_map: RegionMap, schedule: Schedule, now_s: float
) -> Ints:
    """The units in reach of each point, from their last fixes, or their routes if those are old."""
    stale_s = region_map.region.settings.policy.stale_s
    sites, elsewhere = [], defaultdict[bool, list[tuple[int, int]]](list)
    for unit in free:
        route, time_s = unit.route, now_s if now_s - unit.fix_s > stale_s else unit.fix_s
        if route.node == NOWHERE:
            sites.append(unit.home)
        elif route.arrive_s <= time_s:
            sites.append(route.site)
        else:
            sites.append(NOWHERE)
            node = region_map.motion.node_on(route, time_s)
            elsewhere[is_parked(route, time_s)].append((node, unit.unit_class))
    in_reach = schedule.map.in_reach(sites, [unit.unit_class for unit in free])
    for parked, units in elsewhere.items():
        nodes, classes = zip(*units, strict=True)
        in_reach += schedule.map.in_reach_from(nodes, classes, parked)
    return in_reach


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
        unit_class=region_map.region.classes[unit.unit_class] or unit.stated_class,
    )


def _estimate(unit: Unit, region_map: RegionMap, now_s: float) -> tuple[float | None, float | None]:
    route, lat, lon = unit.route, unit.lat, unit.lon
    if route.node == NOWHERE:
        return None, None
    if lat is None or lon is None or region_map.node_of(lat, lon) != route.node:
        return region_map.motion.position_on(route, now_s)
    return region_map.motion.position_on(route, now_s, start=(lat, lon))
