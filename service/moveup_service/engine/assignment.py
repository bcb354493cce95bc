"""Which unit takes which slot. Both methods take cost[unit, slot] and return a slot per unit."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment

from moveup_contracts.arrays import Floats, Ints

TIE_S = 0.01
"""Drives this close count as equal. A change of site costs at least this, so a tie moves nobody."""


def mwbm(cost: Floats) -> Ints:
    """Minimum weight bipartite matching: the least total."""
    return linear_sum_assignment(cost)[1]


def lbap(cost: Floats) -> Ints:
    """Linear bottleneck assignment: the least longest drive, and then the least total."""
    units = np.arange(len(cost))
    best = mwbm(cost)
    longest = cost[units, best].max()
    limits = np.unique(cost[(cost >= cost.min(axis=1).max()) & (cost < longest)])
    low, high = 0, len(limits)
    while low < high:
        middle = (low + high) // 2
        try:
            best = mwbm(np.where(cost <= limits[middle] + 2 * TIE_S, cost, np.inf))
            high = middle
        except ValueError:  # no assignment keeps to this limit
            low = middle + 1
    return best


ASSIGNMENTS: dict[str, Callable[[Floats], Ints]] = {"mwbm": mwbm, "lbap": lbap}
