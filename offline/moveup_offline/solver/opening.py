"""Local search on which sites are open: close one, open one, or move a whole site's units."""

from collections.abc import Iterator

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.greedy import fill
from moveup_offline.solver.problem import Openings, Problem
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.swaps import improve

_TRIED_MOVES = 12
_TRIED_OPENINGS = 3


def close_to_limit(problem: Problem, openings: Openings, x: Ints) -> Ints:
    """Close the site that is missed least, until no more are open than the limit allows."""
    units = x.sum(axis=1)
    while openings.open(x).sum() > openings.limit:
        fewer = (
            each for each in _closings(problem, openings, x) if (each.sum(axis=1) == units).all()
        )
        best = min(fewer, key=problem.excess, default=None)
        if best is None:
            break
        x = best
    return x


def improve_sites(problem: Problem, x: Ints, clock: Clock) -> Ints:
    """Swap search, and then any change of the open sites that helps. `x` must meet the rules."""
    x = improve(problem, x, clock)
    while problem.openings and (better := _better(problem, problem.openings, x, clock)) is not None:
        x = better
    return x


def _better(problem: Problem, openings: Openings, x: Ints, clock: Clock) -> Ints | None:
    to_beat = problem.excess(x) * (1 - 1e-9)
    for neighbours in _closings, _moves, _openings:
        allowed = []
        for each in neighbours(problem, openings, x):
            if clock.out:
                return None
            if problem.allows(each):
                allowed.append(each)
        for each in sorted(allowed, key=problem.excess)[:_TRIED_MOVES]:
            if problem.excess(settled := improve(problem, each, clock)) < to_beat:
                return settled
    return None


def _closings(problem: Problem, openings: Openings, x: Ints) -> Iterator[Ints]:
    opened = openings.open(x)
    for site in np.flatnonzero(_closable(problem, openings, x)):
        usable = opened & (np.arange(problem.sites) != site)
        yield np.array([fill(k, own, usable) for k, own in zip(problem.levels, x, strict=True)])


def _moves(problem: Problem, openings: Openings, x: Ints) -> Iterator[Ints]:
    """For each open site, all its units at the best other sites."""
    opened = openings.open(x)
    for origin in np.flatnonzero(_closable(problem, openings, x)):
        rest = x * (np.arange(problem.sites) != origin)
        change = _with_units(problem, rest, x[:, origin]) + openings.cost
        for site in np.argsort(np.where(opened, np.inf, change), kind="stable")[:_TRIED_OPENINGS]:
            moved = rest.copy()
            moved[:, site] += x[:, origin]
            yield moved


def _openings(problem: Problem, openings: Openings, x: Ints) -> Iterator[Ints]:
    """The best closed sites, each with one unit per level that is missed least elsewhere."""
    opened = openings.open(x)
    change = _with_units(problem, x, np.ones(len(x), int)) + openings.cost
    for site in np.argsort(np.where(opened, np.inf, change), kind="stable")[:_TRIED_OPENINGS]:
        added = x + (np.arange(problem.sites) == site)
        yield np.array([fill(k, own) for k, own in zip(problem.levels, added, strict=True)])


def _with_units(problem: Problem, x: Ints, units: Ints) -> Floats:
    """The change in cost, as [site], if that site gains `units[level]`."""
    each = zip(problem.levels, x, units, strict=True)
    return np.sum([level.costs.changes(own, level.tail, more) for level, own, more in each], axis=0)


def _closable(problem: Problem, openings: Openings, x: Ints) -> Bools:
    return x.any(axis=0) & ~openings.open(np.array([level.lower for level in problem.levels]))
