"""What units at given sites cover, for the reports on tables and plans."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from markupsafe import Markup

from moveup.reports.map_legends import by_chance, by_response
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.arrays import Floats
from moveup_contracts.region import Period, Region

Placement = Iterable[str] | Mapping[str, int]
"""A site for each unit, or the units at each site."""


@dataclass(frozen=True)
class Reach:
    """Which sites are on time for which zones, in one period."""

    region: Region
    period: Period

    @cached_property
    def covers(self) -> Floats:
        """0 or 1, as [site, zone]."""
        drive_s = self.period.drive_s(self.region.sites.node, self.region.zones.node)
        return self.region.standard.chance(drive_s)

    @cached_property
    def level_chances(self) -> Floats:
        """Of each number of free units from 1 up, if each unit is busy on its own."""
        from scipy.stats import binom  # slow to import, and most reports do without it

        units = self.period.units
        return binom.pmf(np.arange(1, units + 1), units, 1 - self.period.busy_fraction)

    def units(self, sites: Placement) -> Floats:
        """The units within reach, as [zone]."""
        at = Counter(sites)
        return np.array([at[site] for site in self.region.sites.ids]) @ self.covers

    def chance(self, sites: Placement) -> Floats:
        """That one of the units within reach is free, as [zone]."""
        return 1 - self.period.busy_fraction ** self.units(sites)

    def expected(self, sites: Placement) -> float:
        return float(self.period.demand @ self.chance(sites))

    def share(self, sites: Placement, at_least: int = 1) -> float:
        """Of the calls, with so many units within reach."""
        return float(self.period.demand @ (self.units(sites) >= at_least))

    def map(self, sites: Placement) -> Markup:
        return zone_map(self.region, by_chance(self.chance(sites)), Counter(sites))


def sites_map(region: Region, open_sites: list[str]) -> Markup:
    """The response time from the nearest open site, over the week."""
    sites = [region.sites.index[site] for site in open_sites]
    nearest_s = sum(
        period.call_share * region.response_s(period)[sites].min(axis=0)
        for period in region.periods
    )
    shading = by_response(nearest_s, region.standard.limit_s)
    return zone_map(region, shading, dict.fromkeys(open_sites, 1))


def reaches(region: Region) -> dict[str, Reach]:
    """By the period's name."""
    return {period.name: Reach(region, period) for period in region.periods}
