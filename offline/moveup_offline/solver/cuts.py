"""Linear lower bounds on a level's cost, one for each group of sets.

tail[N] is convex, so the line through the neighbouring integers n and n + 1 lies below it:

    tail[N] ≥ a_n − b_n · N

Where sites must be opened, the m-th unit at one site is at best the m-th of any set. So for any
m_j ≥ n, with z_j for being open,

    tail[N] ≥ a_n − Σ_j (b_m · x_j + (a_n − a_m) · z_j)

which stops the program from opening a site by a sliver and using it in full.
"""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.costs import from_depth
from moveup_offline.solver.problem import Level, by_site

ALL_GROUPS = -1
_ROUNDING = 1e-9
_SET_S = 2e-8


@dataclass(frozen=True, eq=False)
class Cuts:
    """A group's excess is at least height − slope · point. A point is x, followed by any z."""

    group: Ints  # [cut]: a group, or ALL_GROUPS for their sum
    height: Floats  # [cut]
    slope: Floats  # [cut, column]

    def __len__(self) -> int:
        return len(self.group)

    def where(self, kept: Bools) -> "Cuts":
        return Cuts(self.group[kept], self.height[kept], self.slope[kept])

    def __add__(self, more: "Cuts") -> "Cuts":
        return Cuts(
            np.append(self.group, more.group),
            np.append(self.height, more.height),
            np.vstack([self.slope, more.slope]),
        )


class Cutter:
    def __init__(self, level: Level, groups: int) -> None:
        self._costs = costs = level.costs
        self.groups = min(groups, costs.chains)
        self.work_s = _SET_S * costs.order.size
        """About how long making the cuts takes."""
        self._group, self._cell = costs.grouped(self.groups)
        self._tail = level.tail
        self._b = -np.diff(level.tail, append=0)
        self._a = level.tail + self._b * np.arange(len(level.tail))

    def at(self, point: Floats) -> Cuts:
        """The cuts that are highest at `point`."""
        costs = self._costs
        if len(point) > costs.sites:
            return self._with_openings(point[: costs.sites], point[costs.sites :])
        line = (costs.counts(point) + _ROUNDING).astype(np.intp)
        slope = self._per_group(from_depth(costs.step * self._b.take(line, mode="clip")))
        return Cuts(np.arange(self.groups), self._height(line), slope)

    def adopted(self, other: "Cutter", cuts: Cuts) -> Cuts | None:
        """Another level's cuts for single groups, scaled and lowered so that they hold here."""
        if other._costs is not self._costs or not other._b[0]:
            return None
        ratio, counts = self._b[0] / other._b[0], np.arange(len(self._tail))
        shift = (self._tail - ratio * other._tail.take(counts, mode="clip")).min()
        steps = np.bincount(self._group, self._costs.step.sum(axis=0), self.groups)
        own = cuts.where(cuts.group != ALL_GROUPS)
        return Cuts(own.group, ratio * own.height + shift * steps[own.group], ratio * own.slope)

    def _with_openings(self, x: Floats, z: Floats) -> Cuts:
        costs, last, sites = self._costs, len(self._a) - 1, len(z)
        z = np.tile(z, costs.tiers)
        # No set's best line lies past the number of units that it holds.
        lines = np.arange(min(int(costs.counts(x)[-1].max(initial=0)) + 1, last) + 1)
        self.work_s = _SET_S * costs.order.size * len(lines) / 2
        stacked = np.minimum((x + _ROUNDING) / (z + _ROUNDING), last).astype(int)
        own = np.maximum(stacked[:, None], lines)  # [site, line]: m_j
        on_x, on_z = self._b[own], self._a[lines] - self._a[own]
        line = (self._a[lines] - costs.counts(on_x * x[:, None] + on_z * z[:, None])).argmax(axis=2)
        slope = np.zeros((self.groups, costs.sites + sites))
        for each in np.unique(line[costs.step > 0]):
            step = self._per_group(from_depth(costs.step * (line == each)))
            slope += np.hstack([step * on_x[:, each], by_site(step * on_z[:, each], sites)])
        return Cuts(np.arange(self.groups), self._height(line), slope)

    def _height(self, line: Ints) -> Floats:
        per_chain = (self._costs.step * self._a.take(line, mode="clip")).sum(axis=0)
        return np.bincount(self._group, per_chain, self.groups).astype(float)

    def _per_group(self, values: Floats) -> Floats:
        cells = np.bincount(self._cell, values.ravel(), self.groups * self._costs.sites)
        return cells.astype(float).reshape(self.groups, self._costs.sites)
