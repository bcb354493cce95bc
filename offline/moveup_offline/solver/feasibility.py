"""The rules alone: a placement that meets them, or the names of those that clash."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from highspy import HighsModelStatus

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_offline.solver.linear_program import Program
from moveup_offline.solver.problem import PlacementProblem, Rows
from moveup_offline.solver.stopping import Clock, Limits, Solution, status_of

_LEAST_TIME_S = 30
"""However short the time limit, there is no answer without a placement that meets the rules."""


def allowed_near(problem: PlacementProblem, wanted: Ints, clock: Clock) -> Ints | None:
    """A placement that meets the rules and is close to `wanted`, or None if the rules clash."""
    if problem.allows(wanted):
        return wanted
    program = _integer_program(problem)
    added = program.add_columns(np.ones(wanted.size))
    pairs = np.column_stack([program.x.ravel(), added])
    program.add_rows(pairs, np.array([1, -1]), upper=wanted.ravel())
    program.highs.setOptionValue("mip_max_improving_sols", 1)
    if program.run(max(clock.left_s, _LEAST_TIME_S)) == HighsModelStatus.kInfeasible:
        return None
    return _placement(program)


def fewest_units(
    rows: Rows, upper: Ints, limits: Limits, export: Path | None = None, cost: Floats | float = 1
) -> Solution:
    """The fewest units that meet `rows`, with at most `upper[site]` at a site: set covering.

    With a `cost[site]` for each unit, the cheapest.
    """
    clock, program = Clock(), Program()
    # The tolerances of HiGHS are absolute, so the dearest site costs 1.
    shares = np.ones((1, len(upper))) * cost / (dearest := float(np.max(cost)))
    program.x = program.add_columns(shares, 0, upper)
    program.add_rows(program.x, rows.matrix, rows.lower, rows.upper)
    program.require_integers(program.x)
    if export:
        program.write(export)
    program.highs.setOptionValue("mip_rel_gap", float(limits.gap))
    status = program.run(limits.time_limit_s)
    if status == HighsModelStatus.kInfeasible:
        raise InputError(_impossible([rows.name]))
    if not program.highs.getSolution().value_valid:
        program.highs.setOptionValue("mip_max_improving_sols", 1)
        program.run(_LEAST_TIME_S)
    x = _placement(program)
    total, bound = float((shares * x).sum()), max(program.highs.getInfo().mip_dual_bound, 0)
    bound = float(np.ceil(bound - 1e-6)) + 0.0 if (shares == 1).all() else min(bound, total)
    gap = (total - bound) / (total or 1)
    return Solution(x, dearest * total, dearest * bound, gap, status_of(gap, limits), clock.spent_s)


def _placement(program: Program) -> Ints:
    if not program.highs.getSolution().value_valid:
        raise InputError("no plan that meets the rules was found in time; raise the time limit")
    return np.rint(program.values()[program.x]).astype(int)


def _integer_program(problem: PlacementProblem) -> Program:
    program = Program.of(problem, scale=0)
    program.require_integers(np.append(program.x, program.z))
    return program


def clash(problem: PlacementProblem) -> InputError:
    """Drop each rule that the clash does not need, and name those that are left."""
    names = [rule.name for level in problem.levels for rule in level.rules]
    names += [link.name for link in problem.links if link.limit < np.inf]
    names += [problem.openings.name] if problem.openings else []
    needed = []
    for name in dict.fromkeys(names):
        eased = _without(problem, name)
        if _integer_program(eased).run(_LEAST_TIME_S) == HighsModelStatus.kInfeasible:
            problem = eased
        else:
            needed.append(name)
    return InputError(_impossible(needed))


def _impossible(names: list[str]) -> str:
    if len(names) == 1:
        return f"this rule cannot be met: {names[0]}"
    return f"these rules cannot all be met: {'; '.join(names)}"


def _without(problem: PlacementProblem, name: str) -> PlacementProblem:
    levels = tuple(
        replace(level, rules=tuple(rule for rule in level.rules if rule.name != name))
        for level in problem.levels
    )
    links = tuple(link for link in problem.links if link.name != name)
    openings = None if problem.openings and problem.openings.name == name else problem.openings
    return replace(problem, levels=levels, links=links, openings=openings)
