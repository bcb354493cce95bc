"""Replaying calls under configurations, and no more of them than a decision needs."""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.penalties import PENALTIES
from moveup_contracts.region import Region
from moveup_contracts.settings import Settings
from moveup_contracts.tables import Rota, Table, Tables
from moveup_contracts.trace import Trace
from moveup_offline.models.replays import Simulate, late_by_s
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.site_rules import listed
from moveup_offline.solver.costs import busy_ranks

_LEAST_UTILITY = 0.001
"""A single utility of 0 would make the welfare 0, whatever happens in the other zones."""
_PRIOR_CALLS = 2


def utility(settings: Settings, response_s: Floats, late_s: Floats) -> Floats:
    """From 0 to 1."""
    if settings.fair.utility == "time":
        return np.maximum(1 - response_s / settings.fair.worst_s, 0)
    return 1 - PENALTIES[settings.fair.utility](response_s, late_s, settings.table)


def site_utilities(responses: ResponseCosts) -> Floats:
    """Of a parked unit's mean response, over each zone's priorities, as [site, zone]."""
    pairs = zip(responses.region.priorities, responses.mean_s, strict=True)
    each = [utility(responses.region.settings, s, own.standard.late_by_s(s)) for own, s in pairs]
    demand = responses.weighted_demand + 1e-300
    return (each * (demand / demand.sum(axis=0))[:, None]).sum(axis=0)


class Trials:
    """The same calls for every configuration, in blocks. Each block starts with all units free."""

    def __init__(self, region: Region, calls: Trace, simulate: Simulate, blocks: int = 1) -> None:
        self.region, self._simulate = region, simulate
        block = np.arange(len(calls)) * blocks // len(calls)
        self.blocks = [calls.where(block == index) for index in range(blocks)]
        weights = np.array([each.weight for each in region.priorities], float)
        weights = weights[region.priorities_of(calls.priority)]
        self._zone, self._weight = calls.zone, weights / weights.mean()
        self.weights = [self._weight[block == index] for index in range(blocks)]
        """For each block, what each call counts for by its priority."""
        self._by_site = [site_utilities(ResponseCosts.of(region, p)) for p in region.periods]
        self._worth: dict[bytes, list[Floats]] = {}
        self.replayed_calls = 0

    def worth(self, x: Ints, block: int) -> Floats:
        """The utility of each call of a block, with `x[site]` units based at each site."""
        known = self._worth.setdefault(x.tobytes(), [])
        for calls in self.blocks[len(known) : block + 1]:
            known.append(self._replayed(self._tables(x), calls))
        return known[block]

    def utilities(self, x: Ints, blocks: int | None = None) -> Floats:
        """Each zone's mean utility, over at least that many blocks. By default all."""
        self.worth(x, min(blocks or len(self.blocks), len(self.blocks)) - 1)
        return self._by_zone(np.concatenate(self._worth[x.tobytes()]), self._expected(x))

    def rota_utilities(self, rota: Rota, configurations: Ints, shares: Floats) -> Floats:
        tables = self._tables(configurations[0], rota)
        worth = np.concatenate([self._replayed(tables, calls) for calls in self.blocks])
        return self._by_zone(worth, shares @ [self._expected(x) for x in configurations])

    def _replayed(self, tables: Tables, calls: Trace) -> Floats:
        self.replayed_calls += len(calls)
        response_s = self._simulate(tables, calls)
        return utility(self.region.settings, response_s, late_by_s(self.region, calls, response_s))

    def _by_zone(self, worth: Floats, expected: Floats) -> Floats:
        """A zone with few calls or none leans on its expected utility."""
        zone, weight, zones = self._zone[: len(worth)], self._weight[: len(worth)], len(expected)
        met = np.bincount(zone, weight * worth, zones) + _PRIOR_CALLS * expected
        return np.maximum(met / (np.bincount(zone, weight, zones) + _PRIOR_CALLS), _LEAST_UTILITY)

    def _expected(self, x: Ints) -> Floats:
        each = [
            p.call_share * busy_ranks(p.busy_fraction, x.sum()) @ -np.sort(-own.repeat(x, 0), 0)
            for p, own in zip(self.region.periods, self._by_site, strict=True)
        ]
        return np.sum(each, axis=0)

    def _tables(self, x: Ints, rota: Rota | None = None) -> Tables:
        homes = listed(self.region, x)
        tables = [Table(period=p.name, levels=[], homes=homes) for p in self.region.periods]
        return Tables(tables=tables, rota=rota)
