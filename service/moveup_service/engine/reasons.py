"""Why a move is advised, and for whom, in a dispatcher's words."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.priorities import Priority
from moveup_contracts.region import Region
from moveup_service.engine.coverage import Reach
from moveup_service.engine.fleet import Unit
from moveup_service.engine.fleet_reach import planned_reach
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.schedule import Schedule


class Why(NamedTuple):
    reason: str = ""
    coverage_before: float | None = None
    coverage_after: float | None = None
    gain: float | None = None


class Reasons:
    """Compares a plan with the same plan less one move, so each link of a chain shows its worth."""

    def __init__(
        self,
        region_map: RegionMap,
        schedule: Schedule,
        free: list[Unit],
        sites: list[int],
        now_s: float,
    ) -> None:
        """`sites` is the plan, as [free unit]."""
        self._region, self._capacity = region_map.region, region_map.capacity
        self._free, self._sites, self._map = free, sites, schedule.map
        self._above_threshold = len(free) > schedule.threshold
        self._above_threshold &= self._region.settings.policy.kind.follows_table
        reaches = {self._map, self._map.on_average}
        self._planned = {each: planned_reach(each, free, sites, now_s) for each in reaches}
        self._covered = self._map.covered(self._planned[self._map])
        self._unrounded = self._map.points.share.dot(self._covered)
        self._after = _rounded(self._unrounded)

    def of(self, unit: int, origin: int, gain: float | None = None) -> Why:
        """For a unit's move from the site `origin`. `gain` is the policy's, if it has its own."""
        where, priorities, after = self._map, self._region.priorities, self._after
        if origin == self._sites[unit]:
            return Why("Stay: the earlier advice no longer holds", after, after, 0.0)
        # Only the points that one of the two sites reaches are looked at.
        step = self._step(where, unit, origin)
        changed = step.nonzero()[0]
        without = (self._planned[where] - step).take(changed)
        added = self._covered.take(changed) - where.covered(without)
        share, weight = where.points.share.take(changed), where.points.weight.take(changed)
        before = _rounded(self._unrounded - share.dot(added))
        if len(priorities) == 1:
            gains, helped, change = [weight.dot(added)], 0, f"coverage {_change(before, after)}"
        else:
            priority = where.points.priority.take(changed)
            gains = np.bincount(priority, weight * added, len(priorities)).tolist()
            helped = gains.index(max(gains) if max(gains) > 0 else min(gains))
            own_change = self._change_for(helped, share.dot(added * (priority == helped)))
            change = f"priority {priorities[helped].name} coverage {own_change}"
        if where.on_average is not where:
            step = self._step(where.on_average, unit, origin)
        reason = f"{self._need(unit, origin, helped, step)}; {change}"
        return Why(reason, before, after, _rounded(sum(gains)) if gain is None else gain)

    def _step(self, reach: Reach, unit: int, origin: int) -> Ints:
        """What the move does to the units in reach of each point: 1, 0 or -1."""
        unit_class = self._free[unit].unit_class
        step = reach.of_one(self._sites[unit], unit_class).view(np.int8)
        return step if origin == NOWHERE else step - reach.of_one(origin, unit_class).view(np.int8)

    def _change_for(self, priority: int, added: float) -> str:
        """`added` is a share of all calls."""
        points = self._map.points
        own = slice(*points.priority.searchsorted([priority, priority + 1]))
        share = points.share[own] + 1e-300
        total, covered = share.sum(), share.dot(self._covered[own])
        return _change((covered - added) / total, covered / total)

    def _need(self, unit: int, origin: int, priority: int, step: Ints) -> str:
        region, (purpose, area) = self._region, self._free[unit].motive
        level, site = len(self._sites), region.sites.names[self._sites[unit]]
        if area:
            return f"{area} must keep its cover"
        if purpose == "order":
            return "Posted by hand"
        if origin != NOWHERE and not self._capacity[origin]:
            return f"{region.sites.names[origin]} is closed"
        barred = region.settings.crew.forbidden_sites.get(self._free[unit].id, ())
        if origin != NOWHERE and region.sites.ids[origin] in barred:
            return f"It may not wait at {region.sites.names[origin]}"
        homeward = purpose == "home" or self._above_threshold
        if homeward and self._free[unit].home == self._sites[unit]:
            return "Back to its home site" + (f", with {level} units free" * self._above_threshold)
        reach, own = self._map.on_average, region.priorities[priority]
        helped = reach.points.share * (step > 0)
        if len(region.priorities) > 1:
            helped *= reach.points.priority == priority
        for units, words in enumerate(("no", "only one")):
            thin = helped * (self._planned[reach] == units + 1)
            if thin.item(point := thin.argmax()):
                zone = reach.points.zone.item(point)
                named = region.zones.names[zone] != region.zones.ids[zone]
                place = region.zones.names[zone] if named else f"An area near {site}"
                minutes = round(own.standard.zone_limit_s.item(zone) / 6) / 10
                return f"{place} has {words} {unit_for(own, region)} within {minutes:g} minutes"
        if purpose == "table" and not self._above_threshold:
            return f"With {level} free, the table has a unit at {site}"
        return f"Backs up the units around {site}"


def unit_for(priority: Priority, region: Region) -> str:
    """What a call needs: "unit", or "ALS unit"."""
    if all(priority.may_take.tolist()):
        return "unit"
    return f"{' or '.join(np.array(region.classes)[priority.may_take])} unit"


def _rounded(share: float) -> float:
    """So that processors agree."""
    return round(float(share) * 1e9) / 1e9


def _change(before: float, after: float) -> str:
    for form in ("z.0%", "z.1%"):
        if (was := format(before, form)) != (becomes := format(after, form)):
            return f"{was} → {becomes}"
    return f"stays {after:z.0%}"
