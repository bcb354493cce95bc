"""Solving a printed formulation: PuLP states it, and HiGHS solves it."""

from pathlib import Path

import numpy as np
import pulp

from moveup_offline.files.atomic import replacing
from moveup_offline.solver import formulations
from moveup_offline.solver.kernel import first_placement
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import (
    EXACT,
    Clock,
    Limits,
    Solution,
    WallClock,
    gap_unit,
    solution_of,
)

_OBJECTIVE = 1e4
"""The tolerances of HiGHS are absolute, so what the gap is a share of is scaled to about this."""


def solve(
    problem: PlacementProblem, limits: Limits, formulation: str, export: Path | None
) -> Solution:
    """HiGHS gets no start. If it finds nothing better in time, a greedy placement is returned."""
    clock = WallClock(limits.time_limit_s)
    # Made first, because it names the rules that clash.
    x = first_placement(problem, Clock(0))
    printed = getattr(formulations, formulation)(problem)
    if export:
        _write(printed.model, export)
    solver = pulp.HiGHS(msg=False, gapRel=0)
    solver.createAndConfigureSolver(printed.model)
    solver.buildSolverModel(printed.model)
    highs = printed.model.solverModel
    # PuLP has turned a maximum into a minimum. The offset then leaves the excess as the objective.
    scale = _OBJECTIVE / gap_unit(problem, problem.excess(x))
    costs = scale * np.array(highs.getLp().col_cost_)
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    highs.changeObjectiveOffset(scale * ((printed.most or 0) - problem.floor - problem.waived))
    gap = max(limits.gap, EXACT / 2)
    if problem.gap_unit or problem.sunk:
        highs.setOptionValue("mip_abs_gap", gap * _OBJECTIVE)
    else:
        highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", float(clock.left_s))
    highs.run()
    if highs.getSolution().value_valid:
        columns = np.array([[variable.index for variable in own] for own in printed.x])
        found = np.rint(np.array(highs.getSolution().col_value)[columns]).astype(int)
        x = found if problem.excess(found) <= problem.excess(x) else x
    return solution_of(problem, x, highs.getInfo().mip_dual_bound / scale, limits, clock)


def _write(model: pulp.LpProblem, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".lp":
            model.writeLP(str(draft))
        else:
            model.writeMPS(str(draft), with_objsense=True)
