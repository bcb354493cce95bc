"""What home sites or a table promise, by MEXPREP's reckoning.

With the chance π_k the table is at level k, and each of that level's units is busy with chance p.
Past the table's last level the units wait at home, and any k of them may be the free ones. A call
counts only the units that may take it. A placement that names no tiers has them at random.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Period
from moveup_offline.models.response_costs import COVERAGE, ResponseCosts
from moveup_offline.models.tiers import Tiers, free_mixes
from moveup_offline.solver.costs import Costs


class Scorer:
    """Its sums are [2, priority]: the share of all calls that a unit answers, and their penalty."""

    def __init__(self, period: Period, penalty: Floats, demand: Floats, tiers: Tiers) -> None:
        self._costs = list(map(Costs, penalty, demand))
        self._may_take, self._units = tiers.may_take, tiers.units(period)
        self._mixes, self._chances = free_mixes(self._units, period.busy_fraction)
        self._all_busy = period.busy_fraction ** np.arange(period.units + 1.0)  # [units]

    def placement(self, x: Ints, all_busy: Floats | None = None) -> Floats:
        """`all_busy[n]` is the chance that none of the nearest n units answers."""
        all_busy, sums = self._all_busy if all_busy is None else all_busy, []
        for costs, may in zip(self._costs, self._may_take.T, strict=True):
            if len(tiers := x.reshape(-1, costs.sites)) == len(may):
                own = may @ tiers
                tail = all_busy[: own.sum() + 1]
            else:
                own, able = x, may @ self._mixes[x.sum()]
                tail = _among(np.eye(x.sum() + 1)[able], all_busy)
            tail = tail - tail[-1]
            sums.append([tail[0] * costs.demand.sum(), costs.expected(own, tail)])
        return np.transpose(sums)

    def table(self, levels: Sequence[Ints] | Ints, homes: Ints) -> tuple[Floats, Floats]:
        """The sums of the whole table, and of each level."""
        each = np.reshape([self.placement(x) for x in levels], (len(levels), 2, len(self._costs)))
        at_home = self._chances * (np.arange(len(self._chances)) > len(levels))
        total = np.tensordot(self._chances[1 : len(levels) + 1], each, 1)
        return total + self.placement(homes, _among(at_home, self._all_busy)), each


class Promises:
    """The scorers of a period's calls, unweighted."""

    def __init__(self, period: Period, responses: ResponseCosts) -> None:
        self._period, self._responses = period, responses

    @cached_property
    def late(self) -> Scorer:
        return self._scorer(self._responses.expected(COVERAGE))

    @cached_property
    def seconds(self) -> Scorer:
        return self._scorer(self._responses.mean_s)

    def by_priority(self, sums: Floats) -> dict[str, float]:
        """Each one's expected coverage, where there are several."""
        names = [each.name for each in self._responses.region.priorities]
        shares = (sums[0] - sums[1]) / np.maximum(self._responses.demand.sum(axis=1), 1e-300)
        return dict(zip(names, shares.tolist(), strict=True)) if len(names) > 1 else {}

    def _scorer(self, penalty: Floats) -> Scorer:
        return Scorer(self._period, penalty, self._responses.demand, Tiers(self._responses.region))


def earned(sums: Floats) -> float:
    """For a penalty from 0 to 1, such as being late: the mean of what it leaves."""
    return float(sums[0].sum() - sums[1].sum())


def _among(chances: Floats, all_busy: Floats) -> Floats:
    """`all_busy` for n given places, if k of all the places count with the chance `chances[k]`."""
    busy = [chances @ all_busy[: len(chances)]]
    for places in range(len(chances) - 1, 0, -1):
        # Leave out one place, which counts with the chance k / places.
        share = np.arange(places + 1) / places
        chances = (chances * (1 - share))[:-1] + (chances * share)[1:]
        busy.append(chances @ all_busy[:places])
    return np.array(busy[::-1])
