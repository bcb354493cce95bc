"""Factors by hour or by place, each drawn towards 1 as far as chance could explain it.

A group's ratio of observed to expected has a known sampling variance. What the ratios vary by
beyond that is taken to be real, and each keeps that part of its distance from 1.
"""

import numpy as np

from moveup_contracts.arrays import Floats, Ints

Sums = Floats | Ints

_HOUR = np.arange(7 * 24)
_IS_WEEKEND = (_HOUR >= 5 * 24).astype(int)
_HOURS_FOR_SINGLE_DAYS = 14 * 24


def layered(observed: Sums, expected: Sums, variance: float, *layers: Ints) -> Floats:
    """A factor for each cell. A layer puts the cells in groups, and refines those before it.

    `variance` is that of a ratio which rests on one expected unit: 1 for counts.
    """
    factor = np.ones(len(observed))
    for group in layers:
        weight = np.bincount(group, expected * factor)
        seen = weight > 0
        if not seen.any():
            break
        ratio = np.bincount(group, observed) / np.where(seen, weight, 1)
        real = max(weight @ (ratio - 1) ** 2 - variance * seen.sum(), 0) / weight.sum()
        factor *= (1 + (ratio - 1) * real * weight / (real * weight + variance + 1e-12))[group]
    return np.clip(factor, 0.02, 50)


def through_the_week(observed: Sums, expected: Sums, variance: float, hours: float) -> Floats:
    """For each hour of the week. One Tuesday says too little about Tuesdays to set them apart."""
    layers = [_HOUR % 24, _IS_WEEKEND, _HOUR % 24 + 24 * _IS_WEEKEND]
    if hours >= _HOURS_FOR_SINGLE_DAYS:
        layers += _HOUR // 24, _HOUR
    return layered(observed, expected, variance, *layers)


def as_rows(factors: Floats) -> list[list[float]]:
    """Hours of the week as the settings hold them: one row, if all days are the same."""
    days = factors.round(2).reshape(7, 24)
    return (days[:1] if (days == days[0]).all() else days).tolist()
