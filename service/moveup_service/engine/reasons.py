"""Why a move is advised, in a dispatcher's words."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Ints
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
        self._in_reach = self._map.units_in_reach(plan.sites)
        self._after = self._coverage(self._in_reach)

    def of(self, unit: int) -> Why:
        covers, old = self._map.site_reaches, self._situation.sites[unit]
        in_reach = self._in_reach - covers[self._plan.sites[unit]]
        if old != NOWHERE:
            in_reach += covers[old]
        before = self._coverage(in_reach)
        reason = self._need(unit, in_reach) + _change(before, self._after)
        return Why(reason, before, self._after, self._plan.gains.get(unit, self._after - before))

    def _coverage(self, in_reach: Ints) -> float:
        return round(float(self._map.period.demand @ self._map.zone_coverage(in_reach)), 9)

    def _need(self, unit: int, in_reach: Ints) -> str:
        plan, region = self._plan, self._situation.region_map.region
        level, site = len(plan.sites), region.sites.names[plan.sites[unit]]
        if unit in plan.areas:
            return f"{plan.areas[unit]} must keep its cover"
        if plan.purpose == "order":
            return "Posted by hand"
        if plan.purpose == "home" and self._situation.free[unit].home == plan.sites[unit]:
            return "Back to its home site" + (f", with {level} units free" * plan.above_threshold)
        helped = np.flatnonzero(self._in_reach > in_reach)
        demand, others = self._map.period.demand[helped], in_reach[helped]
        for units, words in enumerate(("no unit", "only one unit")):
            thin = demand * (others == units)
            if thin.any():
                zone = int(helped[thin.argmax()])
                named = region.zones.names[zone] != region.zones.ids[zone]
                place = region.zones.names[zone] if named else f"An area near {site}"
                minutes = round(region.standard.zone_limit_s[zone] / 60, 1)
                return f"{place} has {words} within {minutes:g} minutes"
        if plan.purpose == "table":
            return f"With {level} free, the table has a unit at {site}"
        return f"Backs up the units around {site}"


def _change(before: float, after: float) -> str:
    for digits in (0, 1):
        if (was := f"{before:.{digits}%}") != (becomes := f"{after:.{digits}%}"):
            return f"; coverage {was} → {becomes}"
    return f"; coverage stays {after:.0%}"
