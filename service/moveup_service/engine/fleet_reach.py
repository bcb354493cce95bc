"""How many free units reach each call point: by the plan, and from where they are."""

from moveup_contracts.arrays import Ints
from moveup_service.engine.coverage import Reach
from moveup_service.engine.dispatch_rule import is_parked
from moveup_service.engine.fleet import Unit
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import RegionMap


def planned_reach(reach: Reach, free: list[Unit], sites: list[int], now_s: float) -> Ints:
    """Once each unit is at its site in `sites`. One without a site covers from where it stands."""
    in_reach = reach.in_reach(sites, [unit.unit_class for unit in free])
    if NOWHERE not in sites:
        return in_reach
    astray = [
        (unit.route.node, unit.unit_class, is_parked(Route(unit.route.node), now_s, unit.stood_s))
        for unit, site in zip(free, sites, strict=True)
        if site == NOWHERE != unit.route.node
    ]
    return _with_others(reach, in_reach, astray)


def present_reach(
    reach: Reach, free: list[Unit], region_map: RegionMap, mode: Mode, now_s: float
) -> Ints:
    """From each unit's last fix, or from its route if that fix is old."""
    stale_s = region_map.region.settings.policy.stale_s
    sites, elsewhere = [], []
    for unit in free:
        route = mode.real_route(unit)
        time_s = now_s if now_s - unit.fix_s > stale_s or route.site == NOWHERE else unit.fix_s
        if route.node == NOWHERE:
            sites.append(unit.home)
        elif route.arrive_s <= time_s:
            sites.append(route.site)
        else:
            sites.append(NOWHERE)
            node = region_map.motion.node_on(route, time_s)
            elsewhere.append((node, unit.unit_class, is_parked(route, time_s, unit.stood_s)))
    in_reach = reach.in_reach(sites, [unit.unit_class for unit in free])
    return _with_others(reach, in_reach, elsewhere)


def _with_others(reach: Reach, in_reach: Ints, others: list[tuple[int, int, bool]]) -> Ints:
    """Add units that are at no site, each as its node, its class and whether it is parked."""
    for parked in {each[2] for each in others}:
        nodes, classes, _ = zip(*(each for each in others if each[2] == parked), strict=True)
        in_reach += reach.in_reach_from(nodes, classes, parked)
    return in_reach
