"""What holds for the plan of every policy: capacities, forbidden sites, and the floors of areas."""

from collections import Counter

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policy import Postings, Situation


def keep_capacities(situation: Situation, plan: Postings) -> None:
    """Turn units away from overfull sites: newcomers first, and those that are held there last."""
    sites, now_s, free = plan.sites, situation.now_s, situation.free
    capacity = situation.region_map.capacity
    for site, count in Counter(sites).items():
        if site == NOWHERE or count <= capacity[site]:
            continue
        claims = sorted(
            (situation.sites[i] != site, unit.held_until_s <= now_s, unit.route.arrive_s, i)
            for i, unit in enumerate(free)
            if sites[i] == site
        )
        for *_, unit in claims[capacity[site] :]:
            own = situation.sites[unit]
            if own not in (site, NOWHERE) and sites.count(own) < capacity[own]:
                sites[unit] = own
                continue
            sites[unit] = situation.nearest_open(unit, sites, situation.nodes[unit])
            if sites[unit] == NOWHERE and unit in situation.limits:
                # A full site outweighs the rules that spare a crew, but opens no forbidden site.
                situation.limits[unit] = situation.rules.usable(free[unit])
                sites[unit] = situation.nearest_open(unit, sites, situation.nodes[unit])


def leave_forbidden_sites(situation: Situation, plan: Postings) -> None:
    sites = plan.sites
    for index, unit in enumerate(situation.free):
        if situation.rules.must_leave(unit, sites[index], situation.now_s):
            others = [*sites[:index], NOWHERE, *sites[index + 1 :]]
            if (site := situation.most_covering(index, others)) != NOWHERE:
                sites[index] = site


class Floors:
    """Keeps a share of each named area's demand within reach of a posted unit."""

    def __init__(self, region: Region) -> None:
        self._areas = [area for area in region.settings.areas if area.floor]
        self._in_area = [np.isin(region.zones.ids, area.zones) for area in self._areas]

    def keep(self, situation: Situation, plan: Postings) -> None:
        """Change one unit's site at a time, for as long as that brings an area nearer its floor."""
        for _ in plan.sites if self._areas else ():
            short = self._shortfalls(situation, plan.sites, NOWHERE)[:, -1]
            if short.sum() <= 1e-9 or not self._mend(situation, plan, short):
                return

    def _mend(self, situation: Situation, plan: Postings, short: Floats) -> bool:
        """Make the change that helps most. Among equals: no extra move, then the shortest drive."""
        sites, options = plan.sites, []
        for unit, planned in enumerate(sites):
            after = self._shortfalls(situation, sites, unit)[:, :-1]  # [area, site]
            left = after.sum(axis=0).round(9)
            helps = (left < short.sum() - 1e-9) & (after <= short[:, None] + 1e-9).all(axis=0)
            drive_s = situation.schedule.map.to_site_s[situation.nodes[unit]]
            own = situation.sites[unit]
            for site in np.flatnonzero(helps & situation.open_to(unit, sites)).tolist():
                extra_moves = (site != own) - (planned != own)
                area = int((short - after[:, site]).argmax())
                options.append((left[site], extra_moves, drive_s[site], unit, site, area))
        if options:
            *_, unit, sites[unit], area = min(options)
            plan.areas[unit] = self._areas[area].name
            plan.gains.pop(unit, None)
        return bool(options)

    def _shortfalls(self, situation: Situation, sites: list[int], unit: int) -> Floats:
        """How far each area is under its floor, as [area, site of `unit`]. The last is no site."""
        reach, classes = situation.schedule.map.on_average, situation.classes
        others = [NOWHERE if i == unit else site for i, site in enumerate(sites)]
        reached, short = reach.in_reach(others, classes) > 0, []
        for area, in_area in zip(self._areas, self._in_area, strict=True):
            own = np.flatnonzero(in_area[reach.points.zone])
            demand = reach.points.share[own] + 1e-12  # an area without calls counts its zones
            missed = demand / demand.sum() * ~reached[own]
            added = reach.from_site[:, own] @ (missed * reach.may_take[classes[unit], own])
            short.append(np.maximum(area.floor - (1 - missed.sum() + np.append(added, 0)), 0))
        return np.array(short)
