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
        schedule = situation.schedule
        if len(situation.free) > schedule.threshold:
            return Postings(homeward(situation), "home", above_threshold=True)
        cost = schedule.map.to_site_s.take(situation.nodes, axis=0)  # [unit, site]
        cost += self._switch_s.take(situation.sites, axis=0)
        sites, tiers = list(situation.sites), schedule.by_tier(situation.classes)
        free = list(map(len, tiers))
        for tier, slots in enumerate(schedule.level(*free)):
            units = tiers[tier]
            if situation.limits or len(slots) < len(units):
                units, slots = _left_to_assign(situation, units, free, tier)
                self._within_limits(situation, cost, units, slots, sites)
            elif units:
                by_slot = cost.take(slots, axis=1)
                if len(units) == len(sites):
                    return Postings(slots.take(self._assign(by_slot)).tolist(), "table")
                taken = slots.take(self._assign(by_slot.take(units, axis=0))).tolist()
                for unit, site in zip(units, taken, strict=True):
                    sites[unit] = site
        return Postings(sites, "table")

    def _within_limits(
        self, situation: Situation, cost: Floats, units: list[int], slots: Ints, sites: list[int]
    ) -> None:
        """Fill as many slots as the rules allow. Whoever gets none stays."""
        square = np.full((len(units), max(len(units), len(slots))), _BARRED_S)
        for row, unit in enumerate(units):
            allowed = situation.limits[unit][slots] if unit in situation.limits else True
            square[row, : len(slots)] = np.where(allowed, cost[unit, slots], _BARRED_S)
        for row, column in enumerate(self._assign(square) if units else ()):
            if square[row, column] < _BARRED_S:
                sites[units[row]] = int(slots[column])
        for unit in units:
            if sites[unit] == NOWHERE:
                sites[unit] = situation.most_covering(unit, sites)


def _left_to_assign(
    situation: Situation, units: list[int], free: list[int], tier: int
) -> tuple[list[int], Ints]:
    """A tier's units that can move, and the slots that the others leave.

    Those are of the lowest level that has one for each, since that holds the vital sites.
    """
    sites, limits = situation.sites, situation.limits
    fixed = {u for u in units if u in limits and limits[u].sum() == (sites[u] != NOWHERE)}
    movable, taken = [u for u in units if u not in fixed], Counter(sites[u] for u in fixed)
    for level in range(len(movable), len(units) + 1):
        slots = situation.schedule.level(*free[:tier], level, *free[tier + 1 :])[tier]
        if (left := Counter(slots.tolist()) - taken).total() >= len(movable):
            break
    return movable, np.array(list(left.elements()), int)
