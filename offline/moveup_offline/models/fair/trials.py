"""Replaying calls under configurations, and no more of them than a decision needs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.tables import Rota, Table, Tables
from moveup_contracts.trace import Trace
from moveup_offline.models.site_rules import listed, reach

Simulate = Callable[[Tables, Trace], Bools]
"""Which calls are on time when every unit returns to its home site."""

_LEAST_UTILITY = 0.001
"""A single utility of 0 would make the welfare 0, whatever happens in the other zones."""
_PRIOR_CALLS = 2


@dataclass(frozen=True)
class Replays:
    """Calls and a simulator, which this part of moveup has none of."""

    given: Trace | None
    generate: Callable[[int], Trace]  # that many calls
    simulator: Callable[[Region], Simulate]
    seed: int = 0


class Trials:
    """The same calls for every configuration, in blocks. Each block starts with all units free."""

    def __init__(self, region: Region, calls: Trace, simulate: Simulate, blocks: int = 1) -> None:
        self.region, self._simulate = region, simulate
        block = np.arange(len(calls)) * blocks // len(calls)
        self.blocks = [calls.where(block == index) for index in range(blocks)]
        self._zone = calls.zone
        self._reach = [reach(region, period) for period in region.periods]
        self._on_time: dict[bytes, list[Bools]] = {}
        self.replayed_calls = 0

    def on_time(self, x: Ints, block: int) -> Bools:
        """For each call of a block, with `x[site]` units based at each site."""
        known = self._on_time.setdefault(x.tobytes(), [])
        for calls in self.blocks[len(known) : block + 1]:
            known.append(self._simulate(self._tables(x), calls))
            self.replayed_calls += len(calls)
        return known[block]

    def utilities(self, x: Ints, blocks: int | None = None) -> Floats:
        """Each zone's share of calls on time, over at least that many blocks. By default all."""
        self.on_time(x, min(blocks or len(self.blocks), len(self.blocks)) - 1)
        return self._by_zone(np.concatenate(self._on_time[x.tobytes()]), self._expected(x))

    def rota_utilities(self, rota: Rota, configurations: Ints, shares: Floats) -> Floats:
        tables = self._tables(configurations[0], rota)
        on_time = np.concatenate([self._simulate(tables, calls) for calls in self.blocks])
        return self._by_zone(on_time, shares @ [self._expected(x) for x in configurations])

    def _by_zone(self, on_time: Bools, expected: Floats) -> Floats:
        """A zone with few calls or none leans on its expected coverage."""
        zone, zones = self._zone[: len(on_time)], len(expected)
        met = np.bincount(zone, on_time, zones) + _PRIOR_CALLS * expected
        return np.maximum(met / (np.bincount(zone, minlength=zones) + _PRIOR_CALLS), _LEAST_UTILITY)

    def _expected(self, x: Ints) -> Floats:
        pairs = zip(self.region.periods, self._reach, strict=True)
        return np.sum([p.call_share * (1 - p.busy_fraction ** (x @ own)) for p, own in pairs], 0)

    def _tables(self, x: Ints, rota: Rota | None = None) -> Tables:
        homes = listed(self.region, x)
        tables = [Table(period=p.name, levels=[], homes=homes) for p in self.region.periods]
        return Tables(tables=tables, rota=rota)
