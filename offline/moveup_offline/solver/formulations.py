"""The papers' linear formulations, as printed, in PuLP.

Variables are named by index, because PuLP rewrites characters in names and ids could collide.
"""

from dataclasses import dataclass

import numpy as np
import pulp

from moveup_offline.solver.problem import PlacementProblem, Rows

Variables = list[list[pulp.LpVariable]]


@dataclass(frozen=True)
class Printed:
    model: pulp.LpProblem
    x: Variables  # [level][site]
    most: float | None = None
    """For a model that maximises: its objective at a cost of 0."""


def ranked(problem: PlacementProblem) -> Printed:
    """MEXPREP, 5.16 to 5.24. z_i_j_k_l is 1 if level k's l-th nearest unit to zone i is at j.

    Ranks without weight are left out, so with one rank this is the p-median model.
    """
    model = pulp.LpProblem("ranked", pulp.LpMinimize)
    x, objective = _placement(model, problem)
    for k, level in enumerate(problem.levels):
        weights = (level.weight * level.rank_weights[level.rank_weights > 0]).tolist()
        sense = pulp.LpConstraintEQ if len(weights) == level.units else pulp.LpConstraintLE
        for i, costs in enumerate((level.costs.cost * level.costs.demand).T.tolist()):
            z = [
                [variable(model, f"z_{i}_{j}_{k}_{rank}", 1) for rank in range(len(weights))]
                for j in range(problem.sites)
            ]
            for ranks, cost, units in zip(z, costs, x[k], strict=True):
                objective += [(each, w * cost) for each, w in zip(ranks, weights, strict=True)]
                _add_row(model, [*((each, 1) for each in ranks), (units, -1)], sense, 0)
            for sites in zip(*z, strict=True):
                _add_row(model, [(each, 1) for each in sites], pulp.LpConstraintEQ, 1)
    model.setObjective(pulp.LpAffineExpression(objective))
    return Printed(model, x)


def covering(problem: PlacementProblem) -> Printed:
    """MEXCLP and its kin, for costs of 0 or 1. y_i_l_k is 1 if l units of level k reach zone i.

    With one rank it is MECRP (5.2 to 5.9) or MCLP. With periods for levels it is time-dependent
    MEXCLP, with that paper's tighter rows (14) and relocations counted per site. Other costs than
    0 and 1 need the ranked model.
    """
    if not all(level.costs.binary for level in problem.levels):
        return ranked(problem)
    model = pulp.LpProblem("covering", pulp.LpMaximize)
    x, charges = _placement(model, problem)
    objective = [(variable, -cost) for variable, cost in charges]
    for k, level in enumerate(problem.levels):
        weights = (level.weight * level.rank_weights[level.rank_weights > 0]).tolist()
        for i, (costs, demand) in enumerate(
            zip(level.costs.cost.T, level.costs.demand, strict=True)
        ):
            y = [variable(model, f"y_{i}_{rank}_{k}", 1) for rank in range(len(weights))]
            objective += [(each, w * float(demand)) for each, w in zip(y, weights, strict=True)]
            within = [(x[k][j], 1) for j in np.flatnonzero(costs == 0)]
            _add_row(model, [*within, *((each, -1) for each in y)], pulp.LpConstraintGE, 0)
    model.setObjective(pulp.LpAffineExpression(objective))
    most = sum(level.tail[0] * level.costs.demand.sum() for level in problem.levels)
    return Printed(model, x, float(most))


def assigning(problem: PlacementProblem) -> Printed:
    """The comparison study's 3-6 to 3-11. y_i_j is 1 if site j serves zone i."""
    model, costs = pulp.LpProblem("assigning", pulp.LpMaximize), problem.levels[0].costs
    x, _ = _placement(model, problem)
    zones = range(len(costs.demand))
    y = [[variable(model, f"y_{i}_{j}", 1) for i in zones] for j in range(problem.sites)]
    for served, opened in zip(y, x[0], strict=True):
        terms = [*((each, 1.0) for each in served), (opened, -float(len(zones)))]
        _add_row(model, terms, pulp.LpConstraintLE, 0)
    for sites in zip(*y, strict=True):
        _add_row(model, [(each, 1) for each in sites], pulp.LpConstraintEQ, 1)
    values = ((1 - costs.cost) * costs.demand).ravel().tolist()
    pairs = (each for served in y for each in served)
    model.setObjective(pulp.LpAffineExpression(list(zip(pairs, values, strict=True))))
    return Printed(model, x, most=float(costs.demand.sum()))


def _placement(
    model: pulp.LpProblem, problem: PlacementProblem
) -> tuple[Variables, list[tuple[pulp.LpVariable, float]]]:
    """x_j_k with its rules, links and openings, and what those add to the cost."""
    x, charges, sites = [], [], range(problem.sites)
    for k, level in enumerate(problem.levels):
        own = [variable(model, f"x_{j}_{k}", level.upper[j], level.lower[j]) for j in sites]
        for tier, units in zip(
            np.split(np.array(sites), problem.tiers), level.tier_units, strict=True
        ):
            model += pulp.lpSum(own[j] for j in tier) == int(units)
        for rows in level.rows:
            _add_rule(model, rows, own)
        x.append(own)
    for index, link in enumerate(problem.links):
        units = problem.levels[link.first].units
        among = np.flatnonzero(np.broadcast_to(link.among, len(sites))).tolist()
        given_up = [variable(model, f"a_{j}_{index}", units) for j in among]
        for j, each in zip(among, given_up, strict=True):
            model += x[link.first][j] - x[link.second][j] <= each
        if link.limit < np.inf:
            model += pulp.lpSum(given_up) <= link.limit
        charges += [(each, link.cost) for each in given_up]
    if openings := problem.openings:
        fixed = openings.open(np.zeros((1, len(sites)), int))
        opened = [variable(model, f"open_{j}", 1, own) for j, own in enumerate(fixed)]
        for level, own in zip(problem.levels, x, strict=True):
            for j in sites:
                model += own[j] <= int(level.upper[j]) * opened[j % len(opened)]
        if openings.limit < np.inf:
            model += pulp.lpSum(opened) <= openings.limit
        charges += zip(opened, openings.cost.tolist(), strict=True)
    return x, charges


def _add_rule(model: pulp.LpProblem, rows: Rows, x: list[pulp.LpVariable]) -> None:
    for sense, sides in (pulp.LpConstraintGE, rows.lower), (pulp.LpConstraintLE, rows.upper):
        for row, side in zip(rows.matrix, np.broadcast_to(sides, len(rows.matrix)), strict=True):
            if np.isfinite(side):
                terms = [(x[j], float(row[j])) for j in np.flatnonzero(row)]
                _add_row(model, terms, sense, float(side))


def variable(model: pulp.LpProblem, name: str, upper: int, lower: int = 0) -> pulp.LpVariable:
    return model.add_variable(name, int(lower), int(upper), pulp.LpInteger)


def _add_row(
    model: pulp.LpProblem, terms: list[tuple[pulp.LpVariable, float]], sense: int, side: float
) -> None:
    model.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=side))
