"""Crew rules: where each free unit may be sent."""

from math import inf

import numpy as np

from moveup_contracts.arrays import Bools
from moveup_contracts.roster import Duty
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.fleet import Unit
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap


class CrewRules:
    def __init__(self, region_map: RegionMap) -> None:
        region = region_map.region
        self._map, self._crew = region_map, region.settings.crew
        self.forbidden = {
            unit: [region.sites.index[site] for site in sites]
            for unit, sites in self._crew.forbidden_sites.items()
        }
        zone = region.settings.time_zone
        self.weeks = {crew.id: crew.duty(zone) for crew in region.roster if crew.shifts}
        self._duty: dict[str, tuple[Duty, float, float]] = {}  # now, until when, the shift's end
        limits = self._crew.max_drive_s, self._crew.max_per_shift
        self._for_everyone = bool(self._crew.min_gap_s or self.forbidden or limits != (None, None))

    def limits(
        self, free: list[Unit], nodes: list[int], where: PeriodMap, now_s: float
    ) -> dict[int, Bools]:
        """For the index of each unit that a rule restricts, the sites that it may have."""
        limits, everyone, weeks = {}, self._for_everyone, self.weeks
        for i, unit in enumerate(free):
            if (
                everyone
                or unit.held_until_s > now_s
                or unit.shift_end_s < inf
                or (weeks and unit.id in weeks and self._winds_down(unit, now_s))
            ):
                allowed = self._allowed(unit, nodes[i], where, now_s)
                if not allowed.all():
                    limits[i] = allowed
        return limits

    def usable(self, unit: Unit) -> Bools:
        """The sites that are not forbidden to a unit."""
        sites = np.ones(len(self._map.site_node), bool)
        sites[self.forbidden.get(unit.id, [])] = False
        return sites

    def must_leave(self, unit: Unit, site: int, now_s: float) -> bool:
        """A site that is forbidden to a unit is its own only while a dispatcher holds it there."""
        return site in self.forbidden.get(unit.id, ()) and unit.held_until_s <= now_s

    def shift_moves(self, unit: Unit, now_s: float) -> int:
        """Its relocations in this shift."""
        return 0 if self.shift_is_over(unit, now_s) else unit.shift_moves

    def shift_moves_of(self, units: list[Unit], now_s: float) -> list[int]:
        """The same for many, and quick for those whose shift began too lately to be over."""
        since_s = now_s - self._crew.shift_s
        return [
            unit.shift_moves
            if unit.shift_start_s > since_s or not unit.shift_moves
            else self.shift_moves(unit, now_s)
            for unit in units
        ]

    def shift_is_over(self, unit: Unit, now_s: float) -> bool:
        """Whether a unit with no known end to its shift has worked a whole one."""
        ends_s = min(unit.shift_end_s, self._rostered(unit, now_s)[1])
        return ends_s == inf and now_s - unit.shift_start_s >= self._crew.shift_s

    def _allowed(self, unit: Unit, node: int, where: PeriodMap, now_s: float) -> Bools:
        crew, site, drive_s = self._crew, unit.route.site, where.to_site_s[node]
        duty, rostered_end_s = self._rostered(unit, now_s)
        allowed = self.usable(unit)
        if unit.held_until_s > now_s or (site != NOWHERE and self._must_stay(unit, duty, now_s)):
            allowed[:] = False
        ending = min(abs(unit.shift_end_s - now_s), rostered_end_s - now_s) <= crew.homeward_s
        if ending and crew.homeward_s and unit.home != NOWHERE:
            allowed &= self._homeward(unit, node, where)
        if crew.max_drive_s is not None:
            near = drive_s <= crew.max_drive_s
            if site == NOWHERE:  # it has to go somewhere, however far its call took it
                near[np.where(allowed, drive_s, inf).argmin()] = True
            allowed &= near
        if site != NOWHERE:
            allowed[site] = not self.must_leave(unit, site, now_s)
        return allowed

    def _winds_down(self, unit: Unit, now_s: float) -> bool:
        """Whether its roster restricts it now."""
        duty, end_s = self._rostered(unit, now_s)
        return duty is Duty.BREAK or end_s - now_s <= self._crew.homeward_s

    def _must_stay(self, unit: Unit, duty: Duty, now_s: float) -> bool:
        most = self._crew.max_per_shift
        return (
            duty == Duty.BREAK
            or now_s - unit.moved_s < self._crew.min_gap_s
            or (most is not None and self.shift_moves(unit, now_s) >= most)
        )

    def _homeward(self, unit: Unit, node: int, where: PeriodMap) -> Bools:
        """Home, and the sites nearer to it than both the unit and its own site."""
        to_home_s = where.to_site_s[:, unit.home]
        site_to_home_s = to_home_s[self._map.site_node]
        site = unit.route.site
        limit_s = min(to_home_s[node], inf if site == NOWHERE else site_to_home_s[site])
        nearer = site_to_home_s < limit_s
        nearer[unit.home] = True
        return nearer

    def _rostered(self, unit: Unit, now_s: float) -> tuple[Duty, float]:
        """What units.csv says that the crew does now, and when its shift ends."""
        week = self.weeks.get(unit.id)
        if week is None:
            return Duty.ON, inf
        known = self._duty.get(unit.id)
        if known is None or now_s >= known[1]:
            duty, until_s = week.at(now_s)
            spans = week.spans(now_s, now_s + 2 * 86_400)
            end_s = next((start_s for start_s, _, then in spans if then == Duty.OFF), inf)
            known = self._duty[unit.id] = Duty(duty), until_s, end_s
        return known[0], known[2]
