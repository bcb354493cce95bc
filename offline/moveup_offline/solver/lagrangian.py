"""A Lagrangian bound for problems with sites to open. It is far quicker than the linear program.

Let each rank l of each zone i be for sale at the price v_il, a unit of level t cost μ_t, and the
links and covering rows have prices too. Then the sites no longer interact. The m-th unit at site j
is at best a zone's m-th, so it earns

    Σ_i max_{l ≥ m} (w_l · gain_ji − v_il)

where gain is how much better the site is than the zone's worst. A site takes the units that earn
their price, and the sites that earn most are opened. Any prices give a bound. The volume algorithm
improves them, by steps from the best prices so far along a running mean of the subgradients.
"""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.lagrangian_loops import rank_surplus, site_earnings, stepped
from moveup_offline.solver.problem import Openings, PlacementProblem, by_site

_MEMORY = 0.012
"""The weight of the newest subgradient in their running mean."""
_FIRST_SIZE, _PATIENCE, _SHRINK = 0.1, 5, 0.7
_UNIT_REACH, _HUGE = 0.03, 1e30
_LAST_RANK = 1e-4
"""Ranks with less than this share of the first's weight are free, and so cannot run out."""


@dataclass(frozen=True, eq=False)
class Ascent:
    bound: float
    prices: Floats
    earnings: Floats  # [site], at those prices
    z: Floats  # [site]: how often it was open lately
    x: Floats  # [level, site]: the mean of the recent placements
    steps: int


class Lagrangian:
    def __init__(self, problem: PlacementProblem, openings: Openings) -> None:
        levels, self._cost = problem.levels, openings.cost
        self.limit = int(min(openings.limit, len(openings.cost)))
        gains = [_gains(level.costs.cost, level.costs.demand) for level in levels]
        self._gain = np.ascontiguousarray(np.hstack(gains), np.float32)  # [site, zone of a level]
        self._starts = np.cumsum([0] + [gain.shape[1] for gain in gains])
        ranks = 1 + max(
            int((k.rank_weights > _LAST_RANK * k.rank_weights[0]).sum()) for k in levels
        )
        padded = [np.append(k.weight * k.rank_weights, np.zeros(ranks))[:ranks] for k in levels]
        self._weight = np.array(padded, np.float32)  # [level, rank]
        self._most = problem.worst
        self._lower, self._upper = problem.bounds
        self._units = np.concatenate([level.tier_units for level in levels])  # [level × tier]
        self._needs = _covering_rows(problem, len(openings.cost))  # [row, site]
        self._links = np.zeros((len(problem.links), len(levels)))  # [link, level]
        for row, link in zip(self._links, problem.links, strict=True):
            row[[link.first, link.second]] = 1, -1
        self.step_s = 1e-4 + 1e-10 * self._gain.size * ranks
        self._lay_out_prices(problem)

    def _lay_out_prices(self, problem: PlacementProblem) -> None:
        """All prices are one vector: per rank and zone, per unit, per link and site, per row."""
        per_rank = np.repeat(self._weight, np.diff(self._starts), axis=0).T * self._gain.max(axis=0)
        per_rank[-1] = 0
        per_unit = np.array([_UNIT_REACH * level.worst / level.units for level in problem.levels])
        per_unit = np.repeat(per_unit, problem.tiers)
        per_link = np.array([k.cost * k.among * np.ones(problem.sites) for k in problem.links])
        sizes = per_rank.size, per_unit.size, per_link.size, len(self._needs)
        self._parts = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]

        def prices(*parts: Floats | float) -> Floats:
            return _joined(*map(np.broadcast_to, map(np.ravel, parts), sizes))

        self.first_prices = prices(per_rank / 2, 0, per_link / 2, 0)
        self._least = prices(0, -_HUGE, 0, 0)
        self._greatest = prices(per_rank, _HUGE, per_link, _HUGE)
        self._reach = prices(per_rank, per_unit, per_unit.mean(), per_unit.sum())
        """How far a price moves in a step, against the others."""

    def ascend(
        self, prices: Floats, must: Bools, may: Bools, target: float, enough: float, steps: int
    ) -> Ascent:
        """Raise the bound towards `target`, for plans that open all of `must` and only `may`."""
        best, size, failures = None, _FIRST_SIZE, 0
        direction, z_mean, x_mean = 0 * prices, np.zeros(len(may)), np.zeros(self._upper.shape)
        for step in range(1, steps + 1):
            bound, slope, earnings, z, x = self._at(prices, must, may)
            share = max(_MEMORY, 1 / step)
            for mean, new in (direction, slope), (z_mean, z), (x_mean, x):
                mean += share * (new - mean)
            if best is None or bound > best.bound:
                best = Ascent(bound, prices, earnings, z_mean, x_mean, 0)
                size, failures = min(1.1 * size, 2), 0
            elif (failures := failures + 1) % _PATIENCE == 0:
                size *= _SHRINK
            if best.bound >= enough or size < 1e-4:
                break
            rise = size * (target - best.bound)
            prices = stepped(best.prices, direction, self._reach, self._least, self._greatest, rise)
        assert best
        return Ascent(best.bound, best.prices, best.earnings, z_mean, x_mean, step)

    def _at(
        self, prices: Floats, must: Bools, may: Bools
    ) -> tuple[float, Floats, Floats, Bools, Ints]:
        """The bound at some prices, its subgradient, and the sites' earnings and choices."""
        per_rank, per_unit, per_link, per_row = (prices[part] for part in self._parts)
        per_rank = per_rank.reshape(self._weight.shape[1], -1)
        unit_price = np.repeat(per_unit, len(may)).reshape(self._upper.shape)
        unit_price = unit_price + self._links.T @ per_link.reshape(-1, columns := len(self._gain))
        zones = self._gain, self._starts, self._weight, per_rank
        earnings, x = site_earnings(
            *zones, unit_price, self._lower, self._upper, np.resize(may, columns)
        )
        earnings = by_site(earnings, len(may)) + (per_row @ self._needs - self._cost)
        key = np.where(must, np.inf, np.where(may, earnings, 0))
        z = np.zeros(len(may), bool)
        z[np.argsort(-key, kind="stable")[: self.limit]] = True
        z &= key > 0
        x *= np.resize(z, columns)
        paid = per_rank.sum(dtype=float) + per_unit @ self._units - per_row.sum(dtype=float)
        slope = _joined(
            rank_surplus(*zones, x),
            x.reshape(-1, len(may)).sum(axis=1) - self._units,
            self._links @ x,
            1 - self._needs @ z,
        )
        return float(self._most - paid - earnings[z].sum()), slope, earnings, z, x


def _joined(*parts: Floats | Ints) -> Floats:
    return np.concatenate([part.ravel() for part in parts], dtype=np.float32)


def _gains(cost: Floats, demand: Floats) -> Floats:
    """As [site, zone], with zones that are alike as one."""
    gain, same = np.unique(cost.max(axis=0) - cost, axis=1, return_inverse=True)
    gain = gain * np.bincount(same.ravel(), demand)
    return gain[:, gain.any(axis=0)]


def _covering_rows(problem: PlacementProblem, sites: int) -> Floats:
    """Sets of sites of which one must be open, as [row, site], without those that hold another."""
    rows = [by_site(each.needs, sites) > 0 for level in problem.levels for each in level.rows]
    sets = np.unique(np.vstack([np.zeros((0, sites)), *rows]), axis=0).astype(np.float32)
    return sets[(sets @ sets.T == sets.sum(axis=1)).sum(axis=1) == 1]
