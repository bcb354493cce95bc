"""Who reaches whom in time."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.base import MAX_UNITS


class PeriodMap:
    """One period's drive times and coverage."""

    def __init__(self, region: Region, period: Period) -> None:
        self.period = period
        self._standard = region.standard
        self._zone_nodes = region.zones.node
        factor = region.settings.response.relocation_factor
        sirens_s = period.drive_s(np.arange(len(region.travel.lat)), region.sites.node)
        self.to_site_s: Floats = sirens_s * factor  # [node, site]
        self.to_site_s[region.sites.node, np.arange(len(region.sites))] = 0
        reaches = region.standard.on_time(region.response_s(period))
        self.site_covers: Floats = reaches.astype(float)  # [site, zone], 0 or 1
        self.site_reaches: Ints = reaches.astype(int)  # the same, to count with
        self._counting = reaches.astype(np.float32)  # and to multiply quickly
        self._all_busy = period.busy_fraction ** np.arange(MAX_UNITS + 1)  # [units]

    def road_covers(self, nodes: Ints) -> Bools:
        """Whether a crew that sits in its vehicle is on time, as [node, zone]."""
        return self.period.drive_s(nodes, self._zone_nodes) <= self._standard.drive_limit_s(False)

    def units_in_reach(self, sites: list[int]) -> Ints:
        """For each zone, how many of the units parked at `sites` reach it in time."""
        at_site = np.bincount(np.array(sites, int) + 1, minlength=len(self.site_covers) + 1)[1:]
        return (at_site.astype(np.float32) @ self._counting).astype(int)

    def zone_coverage(self, in_reach: Ints) -> Floats:
        """The chance that one of the units in reach is free."""
        return 1 - self._all_busy.take(in_reach, mode="clip")

    def added_coverage(self, sites: list[int]) -> Floats:
        """For each site, the expected coverage that one more unit there adds."""
        busy = self.period.busy_fraction
        at_risk = self.period.demand * self._all_busy.take(self.units_in_reach(sites))
        # Rounded, so that a tie is a tie on every processor.
        return ((1 - busy) * (self.site_covers @ at_risk)).round(12)
