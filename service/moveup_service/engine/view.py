"""The fleet as a dispatcher sees it. Times are epoch seconds, and None where there is none."""

from collections import Counter
from dataclasses import dataclass
from math import inf, isfinite

from moveup_contracts.events import Status
from moveup_contracts.moves import Move, MoveState
from moveup_service.engine.coverage import Coverage
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.fleet_reach import planned_reach, present_reach
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.reasons import Reasons, Why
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
    silent: bool  # it is `available`, but does not count until it is heard from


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
    fleet: Fleet,
    region_map: RegionMap,
    schedule: Schedule,
    mode: Mode,
    now_s: float,
    *,
    followed: bool,
) -> FleetView:
    units = list(fleet.units.values())
    real = {unit: mode.real_route(unit) for unit in units}
    routes = {u: u.route if followed and _is_unanswered(u) else real[u] for u in units}
    free = [unit for unit in units if unit.free]
    region, classes = region_map.region, [unit.unit_class for unit in free]
    tiers = schedule.by_tier(classes)
    if len(free) > schedule.threshold:
        wanted = [Counter(free[unit].home for unit in units) for units in tiers]
    else:
        wanted = [Counter(sites.tolist()) for sites in schedule.level(*map(len, tiers))]
    going = [routes[unit] for unit in free if routes[unit].arrive_s < inf]
    posted = Counter((route.site, route.arrive_s <= now_s) for route in going)
    views = [_unit_view(unit, routes[unit], real[unit], region_map, now_s) for unit in units]
    free_by_class = dict.fromkeys(region.classes[:-1], 0)
    free_by_class |= Counter(v.unit_class for v, u in zip(views, units, strict=True) if u.free)
    in_reach = planned_reach(schedule.map, free, [routes[unit].site for unit in free], now_s)
    in_reach_now = present_reach(schedule.map, free, region_map, mode, now_s)
    by_priority = zip(
        region.priorities, schedule.map.coverage(in_reach).by_priority.tolist(), strict=True
    )
    return FleetView(
        level=len(free),
        threshold=int(schedule.threshold) if isfinite(schedule.threshold) else None,
        period=schedule.map.period.name,
        expected_coverage=schedule.map.coverage(in_reach).expected,
        coverage_now=schedule.map.coverage(in_reach_now).expected,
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
        moves=_open_moves(free, region_map, schedule, now_s),
    )


def _open_moves(
    free: list[Unit], region_map: RegionMap, schedule: Schedule, now_s: float
) -> list[Move]:
    """With the reasons and figures that they have now. Stalled units count where they stand."""
    region, moves = region_map.region, []
    if not any(unit.move for unit in free):
        return []
    sites = [region.sites.index[u.move.site] if u.move else u.route.site for u in free]
    for i, unit in enumerate(free):
        if unit.stall and not _is_unanswered(unit):
            sites[i] = region_map.standing(unit).site
    reasons = Reasons(region_map, schedule, free, sites, now_s)
    for i, unit in enumerate(free):
        if (move := unit.move) is None:
            continue
        why = Why("Accepted, but the unit is not seen to be on its way")
        if not unit.stall or _is_unanswered(unit):
            own_gain = move.gain if region.settings.policy.kind.fitted else None
            why = reasons.of(i, region.sites.index.get(move.from_site or "", NOWHERE), own_gain)
        moves.append(move._replace(**why._asdict()))
    return sorted(moves, key=lambda move: (len(move.id), move.id))


def _is_unanswered(unit: Unit) -> bool:
    return unit.move is not None and unit.move.state is MoveState.PROPOSED


def _unit_view(
    unit: Unit, route: Route, real: Route, region_map: RegionMap, now_s: float
) -> UnitView:
    ids = region_map.region.sites.ids
    stale = now_s - unit.fix_s > region_map.region.settings.policy.stale_s
    lat, lon = _estimate(unit, real, region_map, now_s) if stale else (unit.lat, unit.lon)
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
        arrive_s=route.arrive_s if now_s < route.arrive_s < inf else None,
        held_until_s=unit.held_until_s if unit.held_until_s > now_s else None,
        shift_moves=unit.shift_moves,
        unit_class=region_map.region.classes[unit.unit_class] or unit.stated_class,
        silent=unit.silent,
    )


def _estimate(
    unit: Unit, route: Route, region_map: RegionMap, now_s: float
) -> tuple[float | None, float | None]:
    lat, lon = unit.lat, unit.lon
    if route.node == NOWHERE:
        return None, None
    if lat is None or lon is None or region_map.node_of(lat, lon) != route.node:
        return region_map.motion.position_on(route, now_s)
    return region_map.motion.position_on(route, now_s, start=(lat, lon))
