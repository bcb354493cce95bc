"""Expected coverage: the chance that a call finds a free unit that may take it, and is on time.

Units are given as two lists: their sites or nodes, and their classes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_service.engine.call_points import call_points

_POINTS = 12_000
_FEWEST_LAYERS, _MOST_LAYERS = 4, 64


@dataclass(frozen=True)
class Coverage:
    """Of all calls or of one priority's, each by its own standard."""

    reach: "Reach"
    covered: Floats  # [point]
    priority: int | None = None

    @property
    def expected(self) -> float:
        if self.priority is None:
            return float(self.reach.points.share @ self.covered)
        return self.by_priority.item(self.priority)

    @cached_property
    def by_priority(self) -> Floats:
        return np.add.reduceat(self.reach.share_of_priority * self.covered, self.reach.firsts)

    @cached_property
    def zones(self) -> Floats:
        """[zone]"""
        points, part = self.reach.points, self.reach.share_of_zone
        if self.priority is not None:
            part = points.part * (points.priority == self.priority)
        return np.bincount(points.zone, self.covered * part).astype(float)


class Reach:
    """Who reaches which of a period's call points."""

    def __init__(self, region: Region, period: Period, layers: int | None) -> None:
        self.period, self._zone_nodes = period, region.zones.node
        self.points = points = call_points(region, period, layers)
        drive_s = period.drive_s(region.sites.node, region.zones.node)
        self.from_site: Bools = points.reached(drive_s, parked=True)  # [site, point]
        self._may_take = np.array([each.may_take for each in region.priorities])
        self.may_take: Bools = self._may_take.T[:, points.priority]  # [class, point]
        self.firsts = np.flatnonzero(np.diff(points.priority, prepend=-1))  # [priority]
        share = points.share + 1e-300
        self.share_of_priority = share / np.add.reduceat(share, self.firsts)[points.priority]
        self.share_of_zone = points.part * period.priority_mix[points.priority, points.zone]
        # [priority][site, point]. Floats multiply quickly.
        self._counting = np.hsplit(self.from_site.astype(np.float32), self.firsts[1:])
        self._latest = [(0 * each[:, 0], 0 * each[0]) for each in self._counting]
        self._all_busy = period.busy_fraction ** np.arange(MAX_UNITS + 1)  # [units]

    def in_reach(self, sites: Sequence[int], classes: Sequence[int]) -> Ints:
        """For each point, how many parked units may take it and reach it. NOWHERE reaches none."""
        rows, counts = np.array(sites, int) + 1, []
        for priority, reaches in enumerate(self._counting):
            may_take = self._may_take[priority].take(classes)
            at_site = np.bincount(rows, may_take, len(reaches) + 1)[1:].astype(np.float32)
            # Few sites change from one question to the next, and whole numbers add up exactly.
            before, counted = self._latest[priority]
            changed = np.flatnonzero(at_site != before)
            counts.append(counted + (at_site - before)[changed] @ reaches[changed])
            self._latest[priority] = at_site, counts[-1]
        return np.concatenate(counts).astype(int)

    def in_reach_from(self, nodes: Sequence[int], classes: Sequence[int], parked: bool) -> Ints:
        """The same, for units that are at no site."""
        drive_s = self.period.drive_s(np.array(nodes, int), self._zone_nodes)
        return (self.points.reached(drive_s, parked) & self.may_take[list(classes)]).sum(axis=0)

    def of_one(self, site: int, unit_class: int) -> Bools:
        """The points that one parked unit counts for."""
        return self.from_site[site] & self.may_take[unit_class]

    def covered(self, in_reach: Ints) -> Floats:
        """For each point, the chance that one of the units in reach is free."""
        return 1 - self._all_busy.take(in_reach, mode="clip")

    def coverage(self, in_reach: Ints, priority: int | None = None) -> Coverage:
        return Coverage(self, self.covered(in_reach), priority)

    def added(self, in_reach: Ints, unit_class: int) -> Floats:
        """For each site, the weighted coverage that one more unit of a class adds there."""
        at_risk = self.points.weight * self._all_busy.take(in_reach, mode="clip")
        added = self._summing @ (at_risk * self.may_take[unit_class])
        # Rounded, so that a tie is a tie on every processor.
        return ((1 - self.period.busy_fraction) * added).round(12)

    def lost(self, in_reach: Ints) -> Floats:
        """The share of all calls that lose their cover with a parked unit, as [priority, site]."""
        at_risk = self.points.share * self._all_busy.take(in_reach - 1, mode="clip")
        parts = np.split(at_risk.astype(np.float32), self.firsts[1:])
        lost = [reaches @ part for reaches, part in zip(self._counting, parts, strict=True)]
        return (1 - self.period.busy_fraction) * np.array(lost, float)

    @cached_property
    def _summing(self) -> Floats:
        return self.from_site.astype(float)


class PeriodMap(Reach):
    """One period's drive times and coverage."""

    def __init__(self, region: Region, period: Period) -> None:
        layers = _POINTS // period.priority_demand.size
        super().__init__(region, period, min(max(layers, _FEWEST_LAYERS), _MOST_LAYERS))
        sirens_s = period.drive_s(np.arange(len(region.travel.lat)), region.sites.node)
        self.to_site_s: Floats = sirens_s * region.settings.response.relocation_factor
        """[node, site]"""
        self.to_site_s[region.sites.node, np.arange(len(region.sites))] = 0
        varies = any(priority.standard.varies for priority in region.priorities)
        self.on_average: Reach = Reach(region, period, None) if varies else self
        """Who is "within reach", as a person says it: on time when nothing is slow or quick."""
