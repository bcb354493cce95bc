"""The cost of a placement, as a sum over sets of sites.

Sort a zone's sites by cost. Each prefix of that order is a set S, and the zone pays the step to
the next cost whenever no unit in S answers. With N(S) units in S, that has the probability
tail[N(S)]: the sum of the rank weights after the first N(S). Zones share sets, so

    cost = tail[0] · nearest + Σ_S step(S) · tail[N(S)]

where step(S) adds up demand × step over the zones. The sets of one zone form a chain, and all of
a chain's counts are one cumulative sum, so nothing here is larger than the cost matrix.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moveup_contracts.arrays import Bools, Floats, Ints

_ALL_PAIRS_AT_ONCE = 200_000
_LARGE, _NEGLIGIBLE = 50_000, 1e-4


def busy_ranks(busy_fraction: float, units: int) -> Floats:
    """The chance that the nearest free unit is the first, second, … nearest, as [rank]."""
    return (1 - busy_fraction) * busy_fraction ** np.arange(units, dtype=float)


class Costs:
    """What it costs to serve each zone from each site. Make it once, and share it among levels."""

    def __init__(self, cost: Floats, demand: Floats, serves: Bools | None = None) -> None:
        """`cost` is [site, zone], `demand` is [zone], and `serves` is [tier, zone].

        The sites then stand once for each tier. A unit that may not serve a zone costs as much
        as the zone's worst site, so it never ranks before one that may.
        """
        self.serves = np.ones((1, len(demand)), bool) if serves is None else serves
        self.tiers, self.best, self.worst = len(self.serves), cost.min(axis=0), cost.max(axis=0)
        cost = np.where(self.serves[:, None], cost, self.worst).reshape(-1, len(demand))
        self.cost, self.demand, self.sites = np.asarray(cost, float), demand, len(cost)
        order = np.argsort(cost, axis=0, kind="stable")
        ranked = np.take_along_axis(self.cost, order, axis=0)
        self.nearest = float((ranked[0] * demand).sum())
        """The cost if every zone were served from its best site."""
        steps = np.diff(ranked, axis=0, append=ranked[-1:]) * demand
        self.order, self.step = _distinct_sets(order, steps)
        """Both are [depth, chain]. A set holds its chain's sites down to its own depth."""
        self._groupings: dict[int, tuple[Ints, Ints]] = {}

    @property
    def chains(self) -> int:
        return self.order.shape[1]

    @cached_property
    def binary(self) -> bool:
        return bool(np.isin(self.cost, (0, 1)).all())

    @property
    def pass_s(self) -> float:
        """About how long one pass over the sets takes."""
        return 1e-4 + 3e-8 * self.order.size

    def grouped(self, groups: int) -> tuple[Ints, Ints]:
        """Each chain's group, and for each [depth, chain] its place in a flat [group, site]."""
        if groups not in self._groupings:
            group = np.arange(self.chains) * groups // max(self.chains, 1)
            self._groupings[groups] = group, (group * self.sites + self.order).ravel()
        return self._groupings[groups]

    def counts(self, x: NDArray[Any]) -> NDArray[Any]:
        """The sum of `x[site, ...]` over each set, as [depth, chain, ...]."""
        return np.cumsum(x[self.order], axis=0)

    def excess(self, x: Ints, tail: Floats) -> float:
        """The part of the cost that the placement `x[site]` decides."""
        return float((self.step * tail.take(self.counts(x), mode="clip")).sum())

    def expected(self, x: Ints, tail: Floats) -> float:
        return float(tail[0] * self.nearest + self.excess(x, tail))

    def changes(self, x: Ints, tail: Floats, units: int) -> Floats:
        """The change in cost, as [site], if that site alone gains `units`, or loses them."""
        counts = self.counts(x)
        change = tail.take(counts + units, mode="clip") - tail.take(counts, mode="clip")
        return self._per_site(from_depth(self.step * change))

    def swaps(self, x: Ints, tail: Floats, origins: Ints) -> Floats:
        """The change in cost if one unit moves, as [origin, site].

        In a large region the far zones' share of a saving is left out, so it is never overstated.
        """
        if len(tail) > 2 and not tail[1]:
            return tail[0] * self._swaps_of_nearest(x, origins)
        counts = self.counts(x)
        slope = np.diff(tail, append=0)
        gained = from_depth(self.step * slope[counts])
        lost = from_depth(self.step * -slope[np.maximum(np.arange(len(tail)) - 1, 0)][counts])
        # A set that holds both sites neither gains nor loses.
        both = np.zeros((self.chains, self.sites))
        both[np.arange(self.chains), self.order] = gained + lost
        if both.size * len(origins) <= _ALL_PAIRS_AT_ONCE:
            shared = np.minimum(both.T[origins, :, None], both).sum(axis=1)
        else:
            shared = self._shared(origins, both)
        return self._per_site(lost)[origins, None] + self._per_site(gained) - shared

    def _shared(self, origins: Ints, both: Floats) -> Floats:
        """One origin at a time, with the sites of its own tier: a unit can move to no others."""
        least = both.mean(axis=0) * _NEGLIGIBLE * (self.step.size > _LARGE)
        shared, size = np.zeros((len(origins), self.sites)), self.sites // self.tiers
        for row, origin, own in zip(shared, origins.tolist(), both.T[origins], strict=True):
            (near,), first = (own > least[origin]).nonzero(), origin - origin % size
            tier = slice(first, first + size)
            row[tier] = np.minimum(both[near, tier], own[near, None]).sum(axis=0)
        return shared

    def _swaps_of_nearest(self, x: Ints, origins: Ints) -> Floats:
        """Where only a zone's best unit counts, its two best decide every swap."""
        placed = np.repeat(np.arange(self.sites), x)
        own = self.cost[placed]
        best, second = np.partition(own, 1, axis=0)[:2]
        served = (placed[own.argmin(axis=0)] == origins[:, None]) * self.demand  # [origin, zone]
        gained = np.minimum(self.cost - best, 0) @ self.demand
        return gained + served @ (np.clip(self.cost, best, second) - best).T

    def _per_site(self, values: Floats) -> Floats:
        return np.bincount(self.order.ravel(), values.ravel(), self.sites).astype(float)


def from_depth(values: Floats) -> Floats:
    """For the site at each [depth, chain], the sum over the chain's sets that hold it."""
    return np.cumsum(values[::-1], axis=0)[::-1]


def _distinct_sets(order: Ints, steps: Floats) -> tuple[Ints, Floats]:
    """Give each set's steps to the first chain that has it, and drop what is left empty."""
    # Sorted like this, neighbouring chains belong to neighbouring zones.
    zones = np.lexsort(order[:8][::-1])
    order, steps = order.T[zones], steps.T[zones]
    # A set's key is the sum of its sites' random 64-bit keys, whatever their order.
    keys = np.random.default_rng(0).integers(0, 2**64, (order.shape[1],), np.uint64)
    paid = np.flatnonzero(steps)
    set_keys = np.cumsum(keys[order], axis=1).ravel()[paid]
    _, first, same = np.unique(set_keys, return_index=True, return_inverse=True)
    merged = np.zeros(steps.shape)
    merged.flat[paid[first]] = np.bincount(same, steps.ravel()[paid])
    chains = merged.any(axis=1)
    depth = np.flatnonzero(merged.any(axis=0)).max(initial=0) + 1
    return order[chains, :depth].T.copy(), merged[chains, :depth].T.copy()
