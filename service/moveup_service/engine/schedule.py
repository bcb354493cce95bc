"""The table and home sites in force, as site indices.

A tier is the classes that share a table. Tables may be older than the region, or shorter than the
fleet: a place at a site that is gone or full is dropped, and the rest are filled greedily.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.tables import Table, Tables
from moveup_service.engine.region_map import RegionMap

_MOST_SWAPS = 4


class Schedule:
    """Holds from a given time until the period, or the rota's turn, ends."""

    def __init__(
        self,
        region_map: RegionMap,
        tables: Tables,
        time_s: float,
        outdated: bool = False,
        own_threshold: bool = True,
    ) -> None:
        """The places of `outdated` tables are also swapped for better ones."""
        region = region_map.region
        self.period, period_end_s = region.calendar.at(time_s)
        self.map = region_map.map_of(self.period)
        self._capacity, self._index = np.array(region_map.capacity), region.sites.index
        own = (table for table in tables.tables if table.period == self.map.period.name)
        table = next(own, Table(period="", levels=[], homes=[]))
        self.tiers = table.split
        self.tier_of = [table.tier_of(name) for name in region.classes]  # [class]
        self._homes, turn_end_s = [tier.homes for tier in self.tiers], inf
        if tables.rota:
            turn, turn_end_s = tables.rota.at(time_s)
            self._homes = _dealt(turn, [len(homes) for homes in self._homes])
        self.until_s = min(period_end_s, turn_end_s)
        built_for = table.threshold if table.levels and own_threshold else None
        limits = region.settings.policy.threshold, built_for
        self.threshold = min(inf if limit is None else limit for limit in limits)
        self._swaps = _MOST_SWAPS * outdated
        self._levels: dict[tuple[int, ...], list[Ints]] = {}

    def by_tier(self, classes: Sequence[int]) -> list[list[int]]:
        """The indices of the units of each tier."""
        if len(self.tiers) == 1:
            return [list(range(len(classes)))]
        groups: list[list[int]] = [[] for _ in self.tiers]
        for unit, unit_class in enumerate(classes):
            groups[self.tier_of[unit_class]].append(unit)
        return groups

    def level(self, *free: int) -> list[Ints]:
        """For each tier, a site for each of its free units, or fewer if the sites are full."""
        if free not in self._levels:
            tiers = zip(self.tiers, free, strict=True)
            listed = [tier.level(count) for tier, count in tiers]
            self._levels[free] = [np.array(sites, int) for sites in self._filled(listed, free)]
        return self._levels[free]

    def homes_by_tier(self, *on_duty: int) -> list[list[int]]:
        """For each tier, the planned homes, and more if it has more units and there is room."""
        wanted = on_duty or [0] * len(self.tiers)
        counts = [max(len(own), count) for own, count in zip(self._homes, wanted, strict=True)]
        return self._filled(self._homes, counts)

    def _filled(self, listed: Iterable[list[str]], counts: Sequence[int]) -> list[list[int]]:
        room, places = self._capacity.copy(), list[list[int]]()
        for ids in listed:
            places.append([])
            for site in (self._index[each] for each in ids if each in self._index):
                if room[site] > 0:
                    room[site] -= 1
                    places[-1].append(site)
        for tier, count in enumerate(counts):
            while len(places[tier]) < count and room.any():
                self._add_best(places, tier, room)
            for _ in range(self._swaps * bool(room.any())):
                self._add_best(places, tier, room)
                self._drop_least(places, tier, room)
        return places

    def _add_best(self, places: list[list[int]], tier: int, room: Ints) -> None:
        added = self.map.added(self._in_reach(places), self._class_of(tier))
        places[tier].append(int(np.where(room > 0, added, -1).argmax()))
        room[places[tier][-1]] -= 1

    def _drop_least(self, places: list[list[int]], tier: int, room: Ints) -> None:
        """Among equals the newest, so that a swap that gains nothing is undone."""
        lost = self.map.added(self._in_reach(places) - 1, self._class_of(tier))[places[tier]]
        room[places[tier].pop(len(lost) - 1 - lost[::-1].argmin())] += 1

    def _in_reach(self, places: list[list[int]]) -> Ints:
        classes = [self._class_of(tier) for tier, sites in enumerate(places) for _ in sites]
        return self.map.in_reach([site for sites in places for site in sites], classes)

    def _class_of(self, tier: int) -> int:
        """The one that it has most units of."""
        own = np.equal(self.tier_of, tier)
        return int((own * (self.map.period.class_units + 1)).argmax())


def _dealt(sites: list[str], counts: list[int]) -> list[list[str]]:
    """A rota's homes, which know no classes. Earlier tiers are spread over more sites."""
    seen = Counter[str]()
    spread = sorted(sites, key=lambda site: seen.update([site]) or seen[site])
    edges = np.cumsum(counts[:-1], dtype=int)
    return [sites] if len(counts) == 1 else [part.tolist() for part in np.split(spread, edges)]
