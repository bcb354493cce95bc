"""MEXCLP with fractional coverage (van den Berg, Kommer and Zuzáková 2015).

    maximise    Σ_j d_j Σ_k (1 − q) q^(k−1) Σ_i w_ij z_ijk
    subject to  Σ_k z_ijk ≤ x_i,   Σ_i z_ijk = 1,   x_i ≤ b_i y_i,   Σ_i y_i ≤ β,   Σ_i x_i = b

x_i units stand at site i, which holds b_i and is open if y_i is 1. z_ijk is 1 if zone j's k-th best
unit is at i, and w_ij is the chance that it is on time (`costs` is 1 − w). β is `locate.max_sites`,
and b and q are a period's `units` and `busy_fraction`. Each period has its own x, and they share y.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.study import Measure
from moveup_offline.models.random_response import random_response
from moveup_offline.models.site_rules import fleet_level, limits_of, openings_of, reach
from moveup_offline.solver.costs import Costs
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Limits, Solution


@dataclass(frozen=True, eq=False)
class Allocation:
    """A solution, with the fleets and busy fractions that it is for."""

    periods: tuple[Period, ...]
    solution: Solution
    earned: Floats
    """[period]: the expected coverage, or whichever measure is in use."""

    @property
    def most(self) -> float:
        """The objective if every unit reached every zone."""
        return sum(p.call_share * (1 - p.busy_fraction**p.units) for p in self.periods)


class Fractional:
    """The model of one region, to solve for any fleet."""

    def __init__(self, region: Region) -> None:
        self.region, self._measure = region, region.settings.fractional.measure
        self.costs = costs_of(region, self._measure)

    def solve(self, periods: Sequence[Period], method: Method) -> Allocation:
        task = f"Placing {max(period.units for period in periods)} units"
        solution = method.solve(self._problem(periods), limits_of(self.region), "ranked", task)
        return Allocation(tuple(periods), solution, earned(self.costs, periods, solution))

    def write(self, periods: Sequence[Period], method: Method) -> None:
        """Export the model, and spend no time on solving it."""
        method.solve(self._problem(periods), Limits(time_limit_s=0), "ranked", "Writing the model")

    def _problem(self, periods: Sequence[Period]) -> PlacementProblem:
        levels = tuple(
            fleet_level(self.region, p, costs, reach(self.region, p))
            for p, costs in zip(periods, self.costs, strict=True)
        )
        # Survival hardly varies, so its gap is a share of the part that a plan can change.
        gap_unit = 1 if self._measure == "coverage" else None
        return PlacementProblem(levels, openings=openings_of(self.region), gap_unit=gap_unit)


def costs_of(region: Region, measure: Measure) -> list[Costs]:
    """1 − w for each period."""
    random = random_response(region, region.settings.fractional)
    drives_s = (period.drive_s(region.sites.node, region.zones.node) for period in region.periods)
    return [
        Costs(random.expected(measure, drive_s), period.demand)
        for period, drive_s in zip(region.periods, drives_s, strict=True)
    ]


def earned(costs: Sequence[Costs], periods: Sequence[Period], solution: Solution) -> Floats:
    """Σ_j d_j c_j for each period."""
    tails = (p.busy_fraction ** np.arange(p.units + 1) - p.busy_fraction**p.units for p in periods)
    each = zip(costs, solution.x, tails, strict=True)
    return np.array([tail[0] - own.expected(x, tail) for own, x, tail in each])
