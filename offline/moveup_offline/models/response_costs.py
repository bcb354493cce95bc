"""What a parked unit's response costs, by priority, and how the priorities add up to one cost.

A call counts for its priority's `weight`. The weights are scaled so that their mean over the
week's calls is 1, and a region with one priority has the papers' objectives.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.study import Variation
from moveup_offline.models.random_response import RandomResponse, random_response
from moveup_offline.models.site_rules import room_of
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.costs import Costs

COVERAGE = {"coverage": 1.0}


@dataclass(frozen=True, eq=False)
class ResponseCosts:
    """Times and penalties are [priority, site, zone]."""

    region: Region
    drive_s: Floats  # [site, zone]
    demand: Floats  # [priority, zone], summing to 1
    spread: Variation | None = None  # by default the tables'

    @classmethod
    def of(cls, region: Region, period: Period, spread: Variation | None = None) -> "ResponseCosts":
        drive_s = period.drive_s(region.sites.node, region.zones.node)
        return cls(region, drive_s, period.priority_demand, spread)

    @cached_property
    def random(self) -> list[RandomResponse]:
        settings, priorities = self.region.settings, self.region.priorities
        return [random_response(settings, each.standard, self.spread) for each in priorities]

    @cached_property
    def weighted_demand(self) -> Floats:
        calls = np.sum([p.call_share * p.priority_demand.sum(1) for p in self.region.periods], 0)
        weights = np.array([each.weight for each in self.region.priorities], float)
        return self.demand * (weights / np.average(weights, weights=calls))[:, None]

    @cached_property
    def mean_s(self) -> Floats:
        return np.array([each.standard.response_s(self.drive_s) for each in self.random])

    @cached_property
    def reach(self) -> Bools:
        """Whether the mean response is on time. A site that may hold no unit reaches no zone."""
        return (self.at_mean("coverage") == 0) & (room_of(self.region) > 0)[:, None]

    def at_mean(self, penalty: str) -> Floats:
        pairs = zip(self.random, self.mean_s, strict=True)
        return np.array([own.known(penalty, mean_s) for own, mean_s in pairs])

    def expected(self, mix: Mapping[str, float]) -> Floats:
        """The mean of a mix of penalties, over the luck in a response."""
        return np.array(
            [
                sum(weight * own.expected(name, self.drive_s) for name, weight in mix.items())
                for own in self.random
            ]
        )

    def costs(self, penalty: Floats, tiers: Tiers | None = None) -> Costs:
        """The kernel's. Without `tiers`, any unit may take any call.

        The nearest unit is the best for every priority, so those that the same tiers may take add
        up to one zone. The kernel has each zone once for each such group.
        """
        may_take = tiers.may_take if tiers else np.ones((1, len(penalty)), bool)
        serves, group = np.unique(may_take, axis=1, return_inverse=True)
        costs, demands = [], []
        for own in group.ravel() == np.arange(serves.shape[1])[:, None]:
            demands.append((demand := self.weighted_demand[own]).sum(axis=0))
            shares = (demand + 1e-300) / (demand + 1e-300).sum(axis=0)
            costs.append((shares[:, None] * penalty[own]).sum(axis=0))
        return Costs(np.hstack(costs), np.hstack(demands), serves.repeat(penalty.shape[2], axis=1))


def mean_drive_s(region: Region, shares: Sequence[float] | Floats) -> Floats:
    """As [site, zone], averaged over the periods by `shares[period]` or `shares[period, zone]`."""
    drives_s = (period.drive_s(region.sites.node, region.zones.node) for period in region.periods)
    first_s = next(drives_s)
    # As a mean of differences, it is exact where the periods agree.
    return first_s + sum(
        share * (own_s - first_s) for share, own_s in zip(shares[1:], drives_s, strict=True)
    )
