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

    def of(self, unit: int, origin: int, gain: float | None = None) -> Why:
        """For a unit's move from the site `origin`. `gain` is the policy's, if it has its own."""
        points, priorities = self._map.points, self._region.priorities
        covered = self._map.covered(self._without_move(self._map, unit, origin))
        before, after = (round(float(points.share @ each), 9) for each in (covered, self._covered))
        if origin == self._sites[unit]:
            return Why("Stay: the earlier advice no longer holds", before, after, 0.0)
        gains = np.bincount(points.priority, points.weight * (self._covered - covered))
        helped = int(gains.argmax() if gains.max() > 0 else gains.argmin())
        reason = self._need(unit, origin, helped)
        if len(priorities) == 1:
            reason += f"; coverage {_change(before, after)}"
        else:
            own = (points.share + 1e-300) * (points.priority == helped)
            change = _change(own @ covered / own.sum(), own @ self._covered / own.sum())
            reason += f"; priority {priorities[helped].name} coverage {change}"
        return Why(reason, before, after, round(float(gains.sum()), 9) if gain is None else gain)

    def _without_move(self, reach: Reach, unit: int, origin: int) -> Ints:
        unit_class = self._free[unit].unit_class
        in_reach = self._planned[reach] - reach.of_one(self._sites[unit], unit_class)
        return in_reach if origin == NOWHERE else in_reach + reach.of_one(origin, unit_class)

    def _need(self, unit: int, origin: int, priority: int) -> str:
        region, (purpose, area) = self._region, self._free[unit].motive
        level, site = len(self._sites), region.sites.names[self._sites[unit]]
        if area:
            return f"{area} must keep its cover"
        if purpose == "order":
            return "Posted by hand"
        if origin != NOWHERE and not self._capacity[origin]:
            return f"{region.sites.names[origin]} is closed"
        homeward = purpose == "home" or self._above_threshold
        if homeward and self._free[unit].home == self._sites[unit]:
            return "Back to its home site" + (f", with {level} units free" * self._above_threshold)
        reach, own = self._map.on_average, region.priorities[priority]
        others = self._without_move(reach, unit, origin)
        helped = (self._planned[reach] > others) & (reach.points.priority == priority)
        for units, words in enumerate(("no", "only one")):
            if (thin := reach.points.share * (helped & (others == units))).any():
                zone = reach.points.zone.item(thin.argmax())
                named = region.zones.names[zone] != region.zones.ids[zone]
                place = region.zones.names[zone] if named else f"An area near {site}"
                minutes = round(own.standard.zone_limit_s[zone] / 60, 1)
                return f"{place} has {words} {unit_for(own, region)} within {minutes:g} minutes"
        if purpose == "table" and not self._above_threshold:
            return f"With {level} free, the table has a unit at {site}"
        return f"Backs up the units around {site}"


def unit_for(priority: Priority, region: Region) -> str:
    """What a call needs: "unit", or "ALS unit"."""
    if priority.may_take.all():
        return "unit"
    return f"{' or '.join(np.array(region.classes)[priority.may_take])} unit"


def _change(before: float, after: float) -> str:
    for digits in (0, 1):
        if (was := f"{before:.{digits}%}") != (becomes := f"{after:.{digits}%}"):
            return f"{was} → {becomes}"
    return f"stays {after:.0%}"
