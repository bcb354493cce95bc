"""Confidence intervals that allow for calls being correlated in time.

A busy hour makes a run of calls late together, so calls are not independent. Batches of a day or
more very nearly are, and the spread between batches gives the interval.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from moveup_contracts.arrays import Floats
from moveup_contracts.week import DAY_S

_FEWEST_BATCHES, _MOST_BATCHES = 5, 30
_FEWEST_CALLS_A_BATCH = 10


@dataclass(frozen=True)
class Interval:
    """An estimate and its 95% interval. There is none for fewer than 50 calls."""

    value: float
    low: float | None
    high: float | None

    def scaled(self, factor: float) -> "Interval":
        if self.low is None or self.high is None:
            return Interval(self.value * factor, None, None)
        return Interval(self.value * factor, *sorted((self.low * factor, self.high * factor)))


def paired_difference(
    time_s: Floats,
    values: Floats,
    baseline: Floats,
    statistic: Callable[[Floats], float | np.floating] = np.mean,
) -> Interval:
    """statistic(values) − statistic(baseline), for two outcomes of the same calls."""
    value = float(statistic(values) - statistic(baseline))
    days = int((time_s[-1] - time_s[0]) / DAY_S)
    count = min(max(days, _FEWEST_BATCHES), _MOST_BATCHES, len(values) // _FEWEST_CALLS_A_BATCH)
    if count < _FEWEST_BATCHES:
        return Interval(value, None, None)
    batches = np.array_split(np.arange(len(values)), count)
    differences = [float(statistic(values[each]) - statistic(baseline[each])) for each in batches]
    half = float(stdtrit(count - 1, 0.975) * np.std(differences, ddof=1) / np.sqrt(count))
    return Interval(value, value - half, value + half)
