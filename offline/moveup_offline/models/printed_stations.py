"""The comparison study's linear formulations, as printed, in PuLP."""

import pulp

from moveup_offline.solver.printed import (
    Printed,
    add_row,
    add_rule,
    placement,
    require_size,
    variable,
)
from moveup_offline.solver.problem import PlacementProblem


def assigning(problem: PlacementProblem) -> Printed:
    """3-6 to 3-11. y_i_j is 1 if site j serves zone i. One row per site ties them to x."""
    require_size(problem, per_zone_and_rank=problem.sites)
    model, costs = pulp.LpProblem("assigning", pulp.LpMaximize), problem.levels[0].costs
    x, _ = placement(model, problem)
    zones = range(len(costs.demand))
    y = [[variable(model, f"y_{i}_{j}", 1) for i in zones] for j in range(problem.sites)]
    for served, opened in zip(y, x[0], strict=True):
        terms = [*((each, 1.0) for each in served), (opened, -float(len(zones)))]
        add_row(model, terms, pulp.LpConstraintLE, 0)
    for sites in zip(*y, strict=True):
        add_row(model, [(each, 1) for each in sites], pulp.LpConstraintEQ, 1)
    values = ((1 - costs.cost) * costs.demand).ravel().tolist()
    pairs = (each for served in y for each in served)
    model.setObjective(pulp.LpAffineExpression(list(zip(pairs, values, strict=True))))
    return Printed(model, x, most=float(costs.demand.sum()))


def set_covering(problem: PlacementProblem) -> Printed:
    """2-1 to 2-3, with the same cost for every site."""
    model, level = pulp.LpProblem("set_covering", pulp.LpMinimize), problem.levels[0]
    x = [variable(model, f"x_{j}", min(most, 1)) for j, most in enumerate(level.upper)]
    for rows in level.rows:
        add_rule(model, rows, x)
    model.setObjective(pulp.lpSum(x))
    return Printed(model, [x])
