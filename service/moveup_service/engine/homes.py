"""Sharing out the period's home sites among the units on duty."""

from collections import Counter

import numpy as np
from scipy.optimize import linear_sum_assignment

from moveup_contracts.travel import NO_ROUTE_S
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.schedule import Schedule


def share_out_homes(
    fleet: Fleet, schedule: Schedule, region_map: RegionMap, rules: CrewRules
) -> list[Unit]:
    """Keep every home that still exists, give out the nearest others, and say whose changed."""
    on_duty = [unit for unit in fleet.units.values() if unit.on_duty]
    if all(unit.own_home for unit in on_duty):
        return []
    tiers = schedule.by_tier([unit.unit_class for unit in on_duty])
    taken, changed = Counter(unit.home for unit in on_duty if unit.own_home), []
    for tier, homes in zip(tiers, schedule.homes_by_tier(*map(len, tiers)), strict=True):
        units = [on_duty[unit] for unit in tier]
        slots = Counter(homes) - Counter(unit.home for unit in units if unit.own_home)
        slots &= Counter({site: region_map.capacity[site] - taken[site] for site in slots})
        homeless = [unit for unit in units if not unit.own_home]
        changed += _give_out(list(slots.elements()), homeless, schedule, region_map, rules)
    return changed


def _give_out(
    slots: list[int], units: list[Unit], schedule: Schedule, region_map: RegionMap, rules: CrewRules
) -> list[Unit]:
    cost = np.zeros((len(units), len(region_map.site_node)))  # [unit, site]
    for row, unit in enumerate(units):
        site = unit.route.site if unit.home == NOWHERE else unit.home
        node = unit.route.node if site == NOWHERE else region_map.site_node[site]
        if node != NOWHERE:
            cost[row] += schedule.map.to_site_s[node]
        if site != NOWHERE:
            cost[row, site] -= NO_ROUTE_S * (1 if unit.home == NOWHERE else 2)
        cost[row, rules.forbidden.get(unit.id, [])] = 10 * NO_ROUTE_S
    rows, columns = linear_sum_assignment(cost[:, slots])
    homes = {row: slots[column] for row, column in zip(rows.tolist(), columns, strict=True)}
    changed = []
    for row, unit in enumerate(units):
        if unit.home != (home := homes.get(row, NOWHERE)):
            unit.home = home
            changed.append(unit)
    return changed
