"""The table and home sites in force, as site indices."""

from math import inf

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.tables import Tables
from moveup_service.engine.region_map import RegionMap


class Schedule:
    """Holds from a given time until the period, or the rota's turn, ends."""

    def __init__(self, region_map: RegionMap, tables: Tables, time_s: float) -> None:
        region = region_map.region
        self.period, period_end_s = region.calendar.at(time_s)
        self.map = region_map.map_of(self.period)
        self._capacity = region.sites.capacity
        table, index = tables.of(self.map.period.name), region.sites.index
        homes, turn_end_s = tables.rota.at(time_s) if tables.rota else (table.homes, inf)
        self.until_s = min(period_end_s, turn_end_s)
        self._homes = [index[site] for site in homes]
        self._levels = [np.array([index[s] for s in level], int) for level in [[], *table.levels]]
        threshold = region.settings.policy.threshold
        # A table that stops short of the fleet was built for that threshold.
        built_for = len(table.levels) if len(table.levels) < len(table.homes) else inf
        self.threshold = min(inf if threshold is None else threshold, built_for)

    def level(self, free: int) -> Ints:
        """A site for each of `free` units, or fewer if the sites are full."""
        while len(self._levels) <= free:
            self._levels.append(np.array(self._with_one_more(self._levels[-1].tolist()), int))
        return self._levels[free]

    def homes(self, units: int) -> list[int]:
        """Home sites for at least `units` units, or fewer if the sites are full."""
        homes = self._homes
        for _ in range(units - len(homes)):
            homes = self._with_one_more(homes)
        return homes

    def _with_one_more(self, sites: list[int]) -> list[int]:
        room = np.bincount(np.array(sites, int), minlength=len(self._capacity)) < self._capacity
        if not room.any():
            return sites
        return [*sites, int(np.where(room, self.map.added_coverage(sites), -1).argmax())]
