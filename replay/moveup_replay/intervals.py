"""Confidence intervals that allow for calls being correlated in time.

A busy hour makes a run of calls late together, so calls are not independent. Batches of a day or
more very nearly are, and the spread between batches gives the interval.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.week import DAY_S

_FEWEST_BATCHES, _MOST_BATCHES = 5, 30
_FEWEST_CALLS_A_BATCH = 10
_Z = 1.96


@dataclass(frozen=True)
class Interval:
    """An estimate and its 95% interval. There is none for fewer than 50 calls."""

    value: float
    low: float | None
    high: float | None

    @property
    def sign(self) -> int:
        """1 if all of the interval is above 0, −1 if all is below, and else 0."""
        if self.low is None or self.high is None:
            return 0
        return int(self.low > 0) - int(self.high < 0)

    def plus(self, amount: float) -> "Interval":
        if self.low is None or self.high is None:
            return Interval(self.value + amount, None, None)
        return Interval(self.value + amount, self.low + amount, self.high + amount)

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


def mean_of(time_s: Floats, values: Floats) -> Interval:
    return paired_difference(time_s, values, np.zeros(len(values)))


def share_of(time_s: Floats, marked: Bools) -> Interval:
    """Never narrower than Wilson's interval: batches that all lack a rare event have no spread."""
    share = mean_of(time_s, marked.astype(float))
    if share.low is None or share.high is None:
        return share
    value, prior = share.value, _Z**2 / len(marked)
    centre = (value + prior / 2) / (1 + prior)
    half = (prior * value * (1 - value) + prior**2 / 4) ** 0.5 / (1 + prior)
    low, high = min(share.low, centre - half), max(share.high, centre + half)
    return Interval(value, max(low, 0), min(high, 1))
