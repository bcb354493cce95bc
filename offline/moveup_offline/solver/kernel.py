"""Solving a problem: a good placement first, then a proof of how good it is.

Each search is a generator that improves one shared `Record`, and pauses after every step.
"""

from collections.abc import Callable

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_offline.solver.branch_and_cut import branch_and_cut
from moveup_offline.solver.cuts import Cuts, Cutter
from moveup_offline.solver.feasibility import allowed_near, clash
from moveup_offline.solver.greedy import fill, likeliest, spread
from moveup_offline.solver.level_blocks import Blocks
from moveup_offline.solver.problem import Level, Openings, PlacementProblem
from moveup_offline.solver.relaxation import Relaxation
from moveup_offline.solver.site_swaps import close_to_limit, improve_sites
from moveup_offline.solver.stopping import (
    EXACT,
    Clock,
    Limits,
    Record,
    Solution,
    Steps,
    gap_unit,
    solution_of,
)
from moveup_offline.solver.swaps import improve
from moveup_offline.solver.turns import Search, taking_turns

_FREE_S = 0.1
"""This little work is not worth saving: until it is spent, the aim is the optimum itself."""
_GROUPS, _GROUPS_WITH_OPENINGS = 300, 60


def solve(
    problem: PlacementProblem, limits: Limits, watch: Callable[[float], None] = lambda done: None
) -> Solution:
    """The best placement found within the limits. Rules that clash raise `InputError`."""
    clock = Clock(limits.time_limit_s)
    first = Clock(limits.time_limit_s / 2)  # the bound needs its share too
    record = Record(problem, first_placement(problem, first), 0, clock)
    clock.work_s = first.work_s
    steps, work_s = proof(record), 0.0
    while True:
        gap = max(limits.gap if work_s >= _FREE_S else 0, EXACT / 2)
        record.slack = gap * gap_unit(problem, record.excess)
        if record.done or (step_s := next(steps, None)) is None:
            return solution_of(problem, record.x, record.bound, limits, clock)
        work_s, clock.work_s = work_s + step_s, clock.work_s + step_s
        watch(_share_done(record))


def first_placement(problem: PlacementProblem, clock: Clock) -> Ints:
    """Greedy and swap search on the likeliest level, and from there outwards."""
    anchor = likeliest(problem)
    alone = PlacementProblem((problem.levels[anchor],))
    own = fill(problem.levels[anchor], np.zeros(problem.sites, int))[None]
    if alone.allows(own):
        own = improve(alone, own, clock)
    x = spread(problem, anchor, own[0], lambda index, x: fill(problem.levels[index], x))
    if problem.openings:
        x = close_to_limit(problem, problem.openings, x)
    if (allowed := allowed_near(problem, x, clock)) is None:
        raise clash(problem)
    return improve(problem, allowed, clock)


def proof(record: Record) -> Steps:
    if record.problem.openings:
        return _with_openings(record, record.problem.openings)
    if len(record.problem.levels) > 1:
        return Blocks(record).steps()
    return _by_cuts(record, _GROUPS)


def _with_openings(record: Record, openings: Openings) -> Steps:
    return taking_turns(
        # Local search finds good sites soonest.
        Search(improve_sites(record, record.x), share=1 / 3, head_start_s=2),
        # The linear program proves them best where opening a site is cheap.
        Search(_by_cuts(record), share=1 / 10, head_start_s=0.5),
        # Elsewhere the Lagrangian does, by far.
        Search(_by_lagrangian(record, openings)),
    )


def _by_cuts(record: Record, groups: int = _GROUPS_WITH_OPENINGS) -> Steps:
    levels = record.problem.levels
    cutters = [Cutter(level, max(groups // len(levels), 4)) for level in levels]
    level, known = levels[0], list[Cuts]()
    if len(levels) == 1 and not record.problem.openings and _is_small_mclp(level):
        known = [cutters[0].at(np.zeros(level.costs.sites))]
    yield from branch_and_cut(record, Relaxation(record, cutters, known))


def _is_small_mclp(level: Level) -> bool:
    """Then the cuts at x = 0 are the whole formulation, and there is no need to look for them."""
    sets = int(np.count_nonzero(level.costs.step))
    return not level.tail[1] and sets == level.costs.chains <= 100


def _by_lagrangian(record: Record, openings: Openings) -> Steps:
    # Imported here, so that only a problem that needs it waits for its loops to be compiled.
    from moveup_offline.solver.site_branching import SiteSearch

    yield from SiteSearch(record, openings, _by_cuts).steps()


def _share_done(record: Record) -> float:
    """The time spent, or if that is more, the digits of the gap that are closed."""
    closed = np.log(max(record.excess - record.bound, record.slack) / max(record.excess, 1e-200))
    wanted = np.log(record.slack / max(record.excess, 1e-200))
    spent = record.clock.work_s / record.clock.time_limit_s
    return float(min(max(closed / wanted if wanted < 0 else 0, spent), 0.99))
