"""Iterating the busy fraction (Ingolfsson, Budge and Erkut 2008).

A placement decides how long the drives are, and so how busy the units are, which in turn decides
the best placement. Solve and estimate by turns, until the two agree.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.errors import InputError
from moveup_contracts.region import Period, Region
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.models.fractional.model import Allocation, Fractional
from moveup_offline.solver.method import Method

OVERLOADED = 0.99
"""The busy fraction of a fleet that cannot keep up with its calls."""
_AGREED = 1e-4
_MOST_SOLVES = 10
_MOST_ESTIMATES = 200


def solve_until_agreed(model: Fractional, periods: Sequence[Period], method: Method) -> Allocation:
    """If placements take turns for ever, it is the last one."""
    for _ in range(_MOST_SOLVES):
        deployment = model.solve(periods, method)
        if disagreement(model.region, deployment) <= _AGREED:
            break
        periods = _estimated(model.region, deployment)
    return deployment


def disagreement(region: Region, deployment: Allocation) -> float:
    """How far the busy fractions that were assumed are from those that the placement leads to."""
    pairs = zip(deployment.periods, _estimated(region, deployment), strict=True)
    return max(abs(assumed.busy_fraction - found.busy_fraction) for assumed, found in pairs)


def _estimated(region: Region, deployment: Allocation) -> list[Period]:
    pairs = zip(deployment.periods, deployment.solution.x, strict=True)
    return [replace(period, busy_fraction=busy_fraction(region, period, x)) for period, x in pairs]


def busy_fraction(region: Region, period: Period, x: Ints) -> float:
    """The q at which the nearest free unit's drives make q = calls · busy time / units."""
    calls = region.settings.calls
    if calls.per_hour is None:
        raise InputError("fractional.iterate_busy_fraction needs the call rate; set calls.per_hour")
    per_unit_s = calls.per_hour / 3_600 * period.call_share / period.time_share / period.units
    drive_s = period.drive_s(np.repeat(np.resize(region.sites.node, len(x)), x), region.zones.node)
    drive_s.sort(axis=0)  # [rank, zone]
    routed = drive_s < NO_ROUTE_S
    # The job is linear in the drive.
    fixed_s, one_s = (region.job_s(period, np.full(len(region.zones), s)) for s in (0.0, 1.0))
    busy_s = routed * (fixed_s + (one_s - fixed_s) * drive_s)
    busy = 0.0
    for _ in range(_MOST_ESTIMATES):
        chances = busy ** np.arange(period.units)
        mean_s = period.demand @ (chances @ busy_s / np.maximum(chances @ routed, 1))
        before, busy = busy, min(float(per_unit_s * mean_s), OVERLOADED)
        if abs(busy - before) < _AGREED / 1_000:
            break
    return busy
