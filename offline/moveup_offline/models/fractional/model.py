"""MEXCLP with fractional coverage (van den Berg, Kommer and Zuzáková 2015).

    maximise    Σ_j d_j Σ_k (1 − q) q^(k−1) Σ_i w_ij z_ijk
    subject to  Σ_k z_ijk ≤ x_i,   Σ_i z_ijk = 1,   x_i ≤ b_i y_i,   Σ_i y_i ≤ β,   Σ_i x_i = b

x_i units stand at site i, which holds b_i and is open if y_i is 1. z_ijk is 1 if zone j's k-th best
unit is at i, and w_ij is the chance that it is on time (`costs` is 1 − w). β is `locate.max_sites`,
and b and q are a period's `units` and `busy_fraction`. Each period has its own x, and they share y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Period, Region
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.site_rules import limits_of, openings_of
from moveup_offline.models.td_mexclp import fleet_level
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Limits, Solution


@dataclass(frozen=True, eq=False)
class Allocation:
    """A solution, with the fleets and busy fractions that it is for."""

    periods: tuple[Period, ...]
    solution: Solution
    earned: Floats
    """[period]: the mean of the measure in use, by the priorities' weights."""
    most: float
    """The objective if every unit reached every zone."""


class Fractional:
    """The model of one region, to solve for any fleet."""

    def __init__(self, region: Region) -> None:
        self.region, self._measure = region, region.settings.fractional.measure
        self._responses = [
            ResponseCosts.of(region, p, region.settings.fractional) for p in region.periods
        ]
        tiers = Tiers(region)
        self.costs = [own.costs(own.expected({self._measure: 1}), tiers) for own in self._responses]

    def solve(self, periods: Sequence[Period], method: Method) -> Allocation:
        task, problem = f"Placing {max(p.units for p in periods)} units", self._problem(periods)
        solution = method.solve(problem, limits_of(self.region), "ranked", task)
        earned = []
        for level, x in zip(problem.levels, solution.x, strict=True):
            alone = replace(level, weight=1 / level.costs.demand.sum())
            earned.append(alone.answered - PlacementProblem((alone,)).cost(x[None]))
        most = sum(level.answered for level in problem.levels)
        return Allocation(tuple(periods), solution, np.array(earned), most)

    def write(self, periods: Sequence[Period], method: Method) -> None:
        """Export the model, and spend no time on solving it."""
        method.solve(self._problem(periods), Limits(time_limit_s=0), "ranked", "Writing the model")

    def _problem(self, periods: Sequence[Period]) -> PlacementProblem:
        each = zip(self._responses, periods, self.costs, strict=True)
        levels = tuple(fleet_level(responses, period, costs) for responses, period, costs in each)
        # Survival hardly varies, so its gap is a share of the part that a plan can change.
        gap_unit = 1 if self._measure == "coverage" else None
        return PlacementProblem(levels, openings=openings_of(self.region), gap_unit=gap_unit)
