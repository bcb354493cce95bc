"""The compliance table, with the threshold K of van Barneveld (2016), sections 5.3 and 5.4.3."""

from collections import Counter

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.tables import Tables
from moveup_contracts.travel import NO_ROUTE_S
from moveup_service.engine.assignment import ASSIGNMENTS, TIE_S
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policies.static import homeward
from moveup_service.engine.policy import Postings, Situation
from moveup_service.engine.region_map import RegionMap

_BARRED_S = 100 * NO_ROUTE_S


class TablePolicy:
    reads_busy_units = False

    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        settings = region_map.region.settings.policy
        self._assign = ASSIGNMENTS[settings.assignment]
        sites = len(region_map.site_node)
        # [own site, site]. The last row is for NOWHERE, since a unit without a site changes none.
        self._switch_s = max(settings.switch_s, TIE_S) * (1 - np.eye(sites + 1, sites))
        self._switch_s[NOWHERE] = 0

    def plan(self, situation: Situation) -> Postings:
        """Post the free units to the table's level, or send them home above the threshold."""
        level = len(situation.free)
        if level > situation.schedule.threshold:
            return Postings(homeward(situation), "home", above_threshold=True)
        slots = situation.schedule.level(level)
        cost = situation.schedule.map.to_site_s.take(situation.nodes, axis=0)  # [unit, site]
        cost += self._switch_s.take(situation.sites, axis=0)
        if situation.limits or len(slots) < level:
            return Postings(self._within_limits(situation, cost), "table")
        by_slot = cost.take(slots, axis=1, mode="clip")  # "clip" only skips the check of indices
        return Postings(slots[self._assign(by_slot)].tolist(), "table")

    def _within_limits(self, situation: Situation, cost: Floats) -> list[int]:
        """Fill as much of the level as the rules allow. Whoever gets no slot stays."""
        sites = list(situation.sites)
        fixed = set()
        for unit, allowed in situation.limits.items():
            cost[unit, ~allowed] = _BARRED_S
            if allowed.sum() == (sites[unit] != NOWHERE):
                fixed.add(unit)
        units = [unit for unit in range(len(sites)) if unit not in fixed]
        if not units:
            return sites
        slots = _slots_left(situation, [sites[unit] for unit in fixed], len(units))
        square = np.full((len(units), max(len(units), len(slots))), _BARRED_S)
        square[:, : len(slots)] = cost[units][:, slots]
        for row, column in enumerate(self._assign(square)):
            if square[row, column] < _BARRED_S:
                sites[units[row]] = int(slots[column])
        for unit in units:
            if sites[unit] == NOWHERE:
                added = situation.schedule.map.added_coverage(sites)
                sites[unit] = situation.best_open(unit, sites, added)
        return sites


def _slots_left(situation: Situation, taken: list[int], units: int) -> Ints:
    """The lowest level that leaves a slot for each unit that can move: it has the vital sites."""
    for level in range(units, len(situation.free) + 1):
        left = Counter(situation.schedule.level(level).tolist()) - Counter(taken)
        if left.total() >= units:
            break
    return np.array(list(left.elements()), int)
