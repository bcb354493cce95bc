"""Figures by local hour of the day."""

import numpy as np

from moveup_contracts.arrays import Floats, Ints


def hourly_means(hour: Ints, values: Floats, weights: Floats | None = None) -> Floats:
    """As [hour], and NaN for an hour with nothing in it."""
    weights = np.ones(len(hour)) if weights is None else weights
    total = np.bincount(hour, weights, minlength=24)
    return np.bincount(hour, values * weights, minlength=24) / np.where(total, total, np.nan)
