"""Which units wait at a home site, and at which. From there, their drives grow with the way."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.estimate.travel.drive_model import SHORT_S, DriveModel
from moveup_offline.estimate.travel.drives import Drives

_LEAST_DRIVES = 6
_SURE_FIT, _FAIR_FIT, _CLEAR_LEAD = 0.75, 0.5, 0.3  # correlations
_FLEET_WEIGHT = 20  # how many drives' worth the rest of the fleet counts for, in judging one unit
_FEW_WITHOUT = 0.1


def first_homes(rested: Drives, model: DriveModel, units: int) -> tuple[Bools, Ints]:
    """Whether each unit has a home, and the site that looks most like it, whatever the speeds.

    Some site always fits a few drives by chance, so one is chosen on half of them, and judged on
    the others. A central site fits any unit's drives somewhat, so it must fit this unit's better.
    """
    x = np.log(model.expected_s(rested, rested.from_sites) + SHORT_S)
    y = np.log((rested.drive_s + SHORT_S) / model.factors(rested))
    home, count, fits = np.zeros(units, int), np.zeros(units), np.zeros((2, units))
    for_all = _correlations(x, y) if len(y) else np.zeros(0)
    for unit in range(units):
        if len(own := np.flatnonzero(rested.unit == unit)) >= _LEAST_DRIVES:
            even, odd = (_correlations(x[own[half::2]], y[own[half::2]]) for half in (0, 1))
            home[unit], count[unit] = (even + odd).argmax(), len(own)
            fit = (even[odd.argmax()] + odd[even.argmax()]) / 2
            fits[:, unit] = fit, fit - for_all[home[unit]]
    in_fleet = fits @ count[:, None] / max(count.sum(), 1)
    fit, lead = (fits * count + in_fleet * _FLEET_WEIGHT) / (count + _FLEET_WEIGHT)
    has_home = (fit >= _SURE_FIT) | ((fit >= _FAIR_FIT) & (lead >= _CLEAR_LEAD))
    if count[~has_home].sum() < _FEW_WITHOUT * count.sum():
        has_home[:] = True
    return has_home, np.where(count > 0, home, -1)


def home_scores(rested: Drives, drives: Drives, model: DriveModel, units: int) -> Floats:
    """The log-likelihood of each [unit, site]. Where a unit's drives after a rest leave it open,
    its calls decide: the k-th nearest site answers about 1/k as often."""
    scores, nearness = np.zeros((2, units, drives.from_sites.shape[1]))
    np.add.at(scores, rested.unit, np.log(model.likelihood(rested, rested.from_sites)))
    np.add.at(nearness, drives.unit, -np.log(1 + drives.from_sites.argsort(axis=1).argsort(axis=1)))
    return scores + nearness / np.sqrt(np.bincount(drives.unit, minlength=units) + 1)[:, None]


def _correlations(x: Floats, y: Floats) -> Floats:
    x, y = x - x.mean(axis=0), y - y.mean()
    return y @ x / np.maximum(np.linalg.norm(x, axis=0) * np.linalg.norm(y), 1e-9)
