"""Why a move is advised, and for whom, in a dispatcher's words."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.priorities import Priority
from moveup_contracts.region import Region
from moveup_service.engine.coverage import Reach
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policy import Postings, Situation


class Why(NamedTuple):
    reason: str = ""
    coverage_before: float | None = None
    coverage_after: float | None = None
    gain: float | None = None


class Reasons:
    """Compares a plan with the same plan less one move, so each link of a chain shows its worth."""

    def __init__(self, situation: Situation, plan: Postings) -> None:
        self._situation, self._plan, self._map = situation, plan, situation.schedule.map
        self._region = situation.region_map.region
        reaches = {self._map, self._map.on_average}
        self._planned = {each: each.in_reach(plan.sites, situation.classes) for each in reaches}
        self._covered = self._map.covered(self._planned[self._map])

    def of(self, unit: int) -> Why:
        points, priorities = self._map.points, self._region.priorities
        covered = self._map.covered(self._without_move(self._map, unit))
        before, after = (round(float(points.share @ each), 9) for each in (covered, self._covered))
        gains = np.bincount(points.priority, points.weight * (self._covered - covered))
        helped = int(gains.argmax() if gains.max() > 0 else gains.argmin())
        reason = self._need(unit, helped)
        if len(priorities) == 1:
            reason += f"; coverage {_change(before, after)}"
        else:
            own = (points.share + 1e-300) * (points.priority == helped)
            change = _change(own @ covered / own.sum(), own @ self._covered / own.sum())
            reason += f"; priority {priorities[helped].name} coverage {change}"
        return Why(reason, before, after, self._plan.gains.get(unit, round(float(gains.sum()), 9)))

    def _without_move(self, reach: Reach, unit: int) -> Ints:
        old, unit_class = self._situation.sites[unit], self._situation.classes[unit]
        in_reach = self._planned[reach] - reach.of_one(self._plan.sites[unit], unit_class)
        return in_reach if old == NOWHERE else in_reach + reach.of_one(old, unit_class)

    def _need(self, unit: int, priority: int) -> str:
        plan, region, situation = self._plan, self._region, self._situation
        level, site = len(plan.sites), region.sites.names[plan.sites[unit]]
        if unit in plan.areas:
            return f"{plan.areas[unit]} must keep its cover"
        if plan.purpose == "order":
            return "Posted by hand"
        if (old := situation.sites[unit]) != NOWHERE and not situation.region_map.capacity[old]:
            return f"{region.sites.names[old]} is closed"
        if plan.purpose == "home" and situation.free[unit].home == plan.sites[unit]:
            return "Back to its home site" + (f", with {level} units free" * plan.above_threshold)
        reach, own = self._map.on_average, region.priorities[priority]
        others = self._without_move(reach, unit)
        helped = (self._planned[reach] > others) & (reach.points.priority == priority)
        for units, words in enumerate(("no", "only one")):
            if (thin := reach.points.share * (helped & (others == units))).any():
                zone = reach.points.zone.item(thin.argmax())
                named = region.zones.names[zone] != region.zones.ids[zone]
                place = region.zones.names[zone] if named else f"An area near {site}"
                minutes = round(own.standard.zone_limit_s[zone] / 60, 1)
                return f"{place} has {words} {unit_for(own, region)} within {minutes:g} minutes"
        if plan.purpose == "table":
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
