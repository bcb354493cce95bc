"""How a delay or a duration varies about its mean, and the chance of being in time for all that.

A spread is a time's value at each of `PERCENTILES`, with straight lines between. Only its shape
counts: it is scaled to the mean, which is a setting of its own.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator
from scipy.special import ndtr

from moveup_contracts.arrays import Floats

PERCENTILES = (0, 5, 10, 25, 50, 75, 90, 95, 99, 100)
_SHARES = np.array(PERCENTILES) / 100
_SLICES = 100


def _checked(spread: tuple[float, ...]) -> tuple[float, ...]:
    rises = all(0 <= low <= high for low, high in pairwise(spread))
    if spread and not (len(spread) == len(PERCENTILES) and rises and spread[-1]):
        at = ", ".join(map(str, PERCENTILES))
        raise ValueError(f"give {len(PERCENTILES)} rising times, at the percentiles {at}")
    return spread


Spread = Annotated[tuple[float, ...], AfterValidator(_checked)]


def multiples(spread: Sequence[float], rank: Floats) -> Floats:
    """The multiple of the mean at each rank from 0 to 1. Without a spread it is always 1."""
    if not len(spread):
        return np.ones_like(rank)
    return np.interp(rank, _SHARES, spread) / np.trapezoid(spread, _SHARES)


def likely_sums_s(*delays: tuple[float, Sequence[float]]) -> Floats:
    """Equally likely values of a sum of independent delays, each a mean and its spread."""
    sums_s = np.zeros(1)
    for mean_s, spread in delays:
        ranks = (np.arange(_SLICES) + 0.5) / _SLICES if len(spread) else np.zeros(1)
        sums_s = np.sort(np.add.outer(sums_s, mean_s * multiples(spread, ranks)), axis=None)
        sums_s = sums_s.reshape(min(len(sums_s), _SLICES), -1).mean(axis=1)
    return sums_s


def chance_within(limit_s: float, delays_s: Floats, drive_s: Floats, noise: float) -> Floats:
    """That one of the equally likely delays, and a drive of this mean, take at most the limit.

    The drive is lognormal, as `travel.noise` says. The work grows with delays times drives, so for
    many drives take it on a grid, and interpolate.
    """
    left_s, drive_s = limit_s - delays_s, np.asarray(drive_s)[..., None]
    if not noise:
        return (drive_s <= left_s).mean(axis=-1)
    room = np.log(np.maximum(left_s, 1e-9) / np.maximum(drive_s, 1e-12))
    return (ndtr(room / noise + noise / 2) * (left_s >= 0)).mean(axis=-1)
