"""Solving a problem: a good placement first, then a proof of how good it is."""

import heapq

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_offline.solver.cuts import Cutter
from moveup_offline.solver.greedy import fill, likeliest, rounded, spread
from moveup_offline.solver.opening import close_to_limit, improve_sites
from moveup_offline.solver.problem import Problem
from moveup_offline.solver.relaxation import Relaxation
from moveup_offline.solver.rules import nearest_allowed
from moveup_offline.solver.stopping import EXACT, Clock, Limits, Solution, gap_unit, solution_of
from moveup_offline.solver.swaps import improve


def solve(problem: Problem, limits: Limits) -> Solution:
    """The best placement found within the limits. Rules that clash raise `InputError`."""
    clock = Clock(limits.time_limit_s)
    x = first_placement(problem, clock)
    best = problem.excess(x)
    cutters = [Cutter(level, max(20, 300 // len(x))) for level in problem.levels]
    lp = Relaxation(problem, cutters, x)
    nodes, count, closed = [(0.0, 0, lp.lower, lp.upper)], 0, np.inf
    while nodes and not clock.out:
        slack = max(limits.gap, EXACT / 2) * gap_unit(problem, best)
        if nodes[0][0] >= best - slack:
            break
        before, _, lower, upper = heapq.heappop(nodes)
        lp.restrict(lower, upper)
        bound = max(before, lp.bound(best - slack, slack / 10, clock, count == 0))
        if bound >= best - slack or clock.out:
            closed = min(closed, bound)
            continue
        near = rounded(problem, lp.x)
        if problem.allows(near):
            near = improve_sites(problem, near, clock) if count < 6 else near
            if (excess := problem.excess(near)) < best:
                x, best = near, excess
        values = lp.values[lp.columns]
        off = np.abs(values - np.rint(values))
        if off.max() < 1e-6:
            closed = min(closed, bound)
            continue
        off[x.size :] *= 1e3
        column = off.argmax()
        down, up = upper.copy(), lower.copy()
        down[column], up[column] = np.floor(values[column]), np.ceil(values[column])
        heapq.heappush(nodes, (bound, count + 1, lower, down))
        heapq.heappush(nodes, (bound, count + 2, up, upper))
        count += 2
    bound = min(closed, nodes[0][0] if nodes else np.inf)
    return solution_of(problem, x, bound, limits, clock)


def first_placement(problem: Problem, clock: Clock) -> Ints:
    anchor = likeliest(problem)
    alone = Problem((problem.levels[anchor],))
    own = fill(problem.levels[anchor], np.zeros(problem.sites, int))[None]
    if alone.allows(own):
        own = improve(alone, own, clock)
    x = spread(problem, anchor, own[0], lambda index, x: fill(problem.levels[index], x))
    if problem.openings:
        x = close_to_limit(problem, problem.openings, x)
    if not problem.allows(x):
        x = nearest_allowed(problem, x, clock)
    return improve_sites(problem, x, clock)
