"""What units at given sites cover, zone by zone, for the reports on tables and plans."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from moveup.reports.map_legends import by_chance, by_response
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.region import Period, Region
from moveup_contracts.standard import Standard
from moveup_contracts.tables import Tier
from moveup_offline.models.response_costs import COVERAGE, ResponseCosts


class Parked(NamedTuple):
    site: str
    unit_class: str | None = None  # None: any of the fleet's


def parked(sites: Iterable[str], tier: Tier | None = None) -> list[Parked]:
    return [Parked(site, tier.classes[0] if tier and tier.classes else None) for site in sites]


def at_homes(homes: Sequence[str], tiers: Sequence[Tier]) -> list[Parked]:
    return [unit for tier in tiers for unit in parked(tier.homes, tier)] or parked(homes)


class GroupCover(NamedTuple):
    """Of one priority's calls, in the whole region or in an area."""

    priority: str
    area: str | None
    standard: Standard
    share: float


@dataclass(frozen=True)
class SiteCover:
    """In one period. A call counts only the units that may take it."""

    region: Region
    period: Period

    def level_chances(self, units: int) -> Floats:
        """Of each number of free units from 1 up, if each unit is busy on its own."""
        from scipy.stats import binom  # slow to import, and most reports do without it

        return binom.pmf(np.arange(1, units + 1), units, 1 - self.period.busy_fraction)

    def in_reach(self, units: Sequence[Parked], at_least: int = 1) -> Bools:
        """Whether so many are on time on average, as [priority, zone]."""
        reach = self._reach[:, self._sites(units)] & (self.suitable(units) > 0)[:, :, None]
        return reach.sum(axis=1) >= at_least

    def chance(self, units: Sequence[Parked]) -> Floats:
        """That the nearest free one is on time, as [priority, zone]."""
        on_time = self._on_time[:, self._sites(units)]  # [priority, unit, zone]
        order = np.argsort(-on_time, axis=1, kind="stable")
        free = (1 - self.period.busy_fraction) * self.suitable(units)[:, :, None]
        free = np.take_along_axis(np.broadcast_to(free, on_time.shape), order, 1)
        goes = -np.diff(np.cumprod(1 - free, axis=1), axis=1, prepend=1)
        return (goes * np.take_along_axis(on_time, order, 1)).sum(axis=1)

    def suitable(self, units: Sequence[Parked]) -> Floats:
        """The chance that each may take a call, as [priority, unit]."""
        region, fleet = self.region, self.period.class_units
        may_take = np.array([each.may_take for each in region.priorities])
        either = np.column_stack([may_take, may_take @ fleet / fleet.sum()])
        classes = [-1 if u.unit_class is None else region.class_of(u.unit_class) for u in units]
        return either[:, classes]

    def mean(self, values: Floats | Bools, priorities: Bools | None = None) -> float:
        """Of values as [priority, zone], over all calls or those of some priorities."""
        own = ... if priorities is None else priorities
        return float(np.average(values[own], weights=self.period.priority_demand[own] + 1e-300))

    def by_zone(self, values: Floats) -> Floats:
        return (values * self.period.priority_mix).sum(axis=0)

    def by_group(self, values: Floats | Bools) -> Iterator[GroupCover]:
        zones, demand = self.region.zones.index, self.period.priority_demand + 1e-300
        areas = {a.name: [zones[zone] for zone in a.zones] for a in self.region.settings.areas}
        for at, each in enumerate(self.region.priorities):
            for area, own in [(None, list(zones.values())), *areas.items()]:
                share = np.average(values[at, own], weights=demand[at, own])
                yield GroupCover(each.name, area, each.standard, float(share))

    def maps(self, units: Sequence[Parked]) -> dict[str | None, Markup]:
        """For all calls (None), and for the most urgent, with the units that may take them."""
        chance, region = self.chance(units), self.region
        shown: dict[str | None, tuple[Floats, Sequence[Parked]]]
        shown = {None: (self.by_zone(chance), units)}
        if len(chance) > 1:
            able = [unit for unit, may in zip(units, self.suitable(units)[0], strict=True) if may]
            shown[region.priorities[0].name] = chance[0], able
        return {
            name: zone_map(region, by_chance(own), Counter(unit.site for unit in drawn))
            for name, (own, drawn) in shown.items()
        }

    def _sites(self, units: Sequence[Parked]) -> list[int]:
        return [self.region.sites.index[unit.site] for unit in units]

    @cached_property
    def _reach(self) -> Bools:
        return ResponseCosts.of(self.region, self.period).at_mean("coverage") == 0

    @cached_property
    def _on_time(self) -> Floats:
        return 1 - ResponseCosts.of(self.region, self.period).expected(COVERAGE)


def sites_map(region: Region, open_sites: list[str]) -> Markup:
    """The most urgent calls' response time from the nearest open site, over the week."""
    sites = [region.sites.index[site] for site in open_sites]
    nearest_s = sum(
        period.call_share * region.response_s(period)[sites].min(axis=0)
        for period in region.periods
    )
    shading = by_response(nearest_s, region.standard.limit_s)
    return zone_map(region, shading, dict.fromkeys(open_sites, 1))


def site_covers(region: Region) -> dict[str, SiteCover]:
    """By the period's name."""
    return {period.name: SiteCover(region, period) for period in region.periods}
