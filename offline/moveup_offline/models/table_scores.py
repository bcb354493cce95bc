"""What a table promises, by MEXPREP's reckoning.

With the chance π_k the table is at level k, and each of that level's units is busy with chance p.
Past the table's last level the units wait at home, and any k of them may be the free ones.
"""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Period, Region
from moveup_offline.models.mexprep import level_chances
from moveup_offline.models.random_response import table_penalty
from moveup_offline.solver.costs import Costs


class TableScores:
    def __init__(self, region: Region, period: Period, x: Ints, at_home: Ints) -> None:
        """`x` is [level, site], and `at_home` is [site]."""
        self._region, self._period, self._x, self._at_home = region, period, x, at_home
        self._chances = level_chances(period)
        self._all_busy = period.busy_fraction ** np.arange(period.units + 1)  # [units]

    def coverage(self) -> tuple[float, Floats]:
        """The expected coverage of the table, and of each [level]."""
        late = table_penalty(self._region, self._period, {"coverage": 1})
        (answered, total), by_level = self._sums(late)
        return answered - total, by_level[:, 0] - by_level[:, 1]

    def mean_response_s(self) -> float:
        """Of the calls that find a free unit."""
        (answered, total_s), _ = self._sums(self._region.response_s(self._period))
        return total_s / answered

    def _sums(self, cost: Floats) -> tuple[list[float], Floats]:
        """The chance that a unit answers, and the expected cost: in all, and as [level, 2]."""
        costs = Costs(cost, self._period.demand)

        def sums(x: Ints, all_busy: Floats) -> list[float]:
            tail = all_busy - all_busy[-1]
            return [tail[0], costs.expected(x, tail)]

        each = [sums(x, self._all_busy[: x.sum() + 1]) for x in self._x]
        by_level = np.array(each).reshape(-1, 2)
        at_home = sums(self._at_home, self._homes_busy())
        return (self._chances[1 : len(each) + 1] @ by_level + at_home).tolist(), by_level

    def _homes_busy(self) -> Floats:
        """[n]: the chance of being past the last level, with no answer from n given homes."""
        free = self._chances * (np.arange(len(self._chances)) > len(self._x))  # [free units]
        busy = [free @ self._all_busy]
        for homes in range(self._period.units, 0, -1):
            # Leave out one home, which is a free unit's with the chance free / homes.
            share = np.arange(homes + 1) / homes
            free = (free * (1 - share))[:-1] + (free * share)[1:]
            busy.append(free @ self._all_busy[:homes])
        return np.array(busy[::-1])
