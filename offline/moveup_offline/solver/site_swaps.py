"""Local search on which sites are open: close one, open one, or move a whole site's units."""

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.greedy import fill
from moveup_offline.solver.problem import Openings, PlacementProblem, by_site
from moveup_offline.solver.stopping import Clock, Record, Steps
from moveup_offline.solver.swaps import improve

_TRIED_CLOSINGS, _TRIED_MOVES, _TRIED_OPENINGS = 4, 12, 3


def close_to_limit(problem: PlacementProblem, openings: Openings, x: Ints) -> Ints:
    """Close the site that is missed least, until no more are open than the limit allows."""
    while openings.open(x).sum() > openings.limit:
        whole = (each for each in _closings(problem, openings, x) if each.sum() == x.sum())
        best = min(islice(whole, _TRIED_CLOSINGS), key=problem.excess, default=None)
        if best is None:
            break
        x = best
    return x


def improve_sites(record: Record, x: Ints) -> Steps:
    """Offer what swaps make of `x`, and then each change of the open sites that helps."""
    problem = record.problem
    if not problem.allows(x):
        return
    better: Ints | None = improve(problem, x, record.clock)
    while better is not None:
        record.offer(better)
        better = yield from _better(problem, better, record.clock)


def _better(
    problem: PlacementProblem, x: Ints, clock: Clock
) -> Generator[float, None, Ints | None]:
    if not problem.openings:
        return None
    to_beat = problem.excess(x) * (1 - 1e-9)
    pass_s = sum(level.costs.pass_s for level in problem.levels)
    for neighbours in _closings, _moves, _openings:
        allowed = []
        for each in neighbours(problem, problem.openings, x):
            if problem.allows(each):
                allowed.append((problem.excess(each), each))
            yield pass_s
        for _, each in sorted(allowed, key=lambda pair: pair[0])[:_TRIED_MOVES]:
            if problem.excess(settled := improve(problem, each, clock)) < to_beat:
                return settled
            yield 4 * pass_s
    return None


def _closings(problem: PlacementProblem, openings: Openings, x: Ints) -> Iterator[Ints]:
    """Each open site's units spread over the others, first those that look least missed."""
    opened, sites = openings.open(x), np.flatnonzero(_closable(problem, openings, x))
    missed = by_site(_with_units(problem, x, np.full(len(x), -1)) * x.max(axis=0), len(opened))
    for site in sites[np.argsort((missed - openings.cost)[sites], kind="stable")]:
        usable = opened & (np.arange(len(opened)) != site)
        yield np.array([fill(k, own, usable) for k, own in zip(problem.levels, x, strict=True)])


def _moves(problem: PlacementProblem, openings: Openings, x: Ints) -> Iterator[Ints]:
    """For each open site, all its units at the best other sites."""
    tiers = x.reshape(len(x), problem.tiers, -1)
    for origin in np.flatnonzero(_closable(problem, openings, x)):
        rest, own = tiers * (np.arange(len(openings.cost)) != origin), tiers[..., origin]
        change = _with_units(problem, rest.reshape(x.shape), own.sum(axis=1))
        for site in _best_closed(openings, x, change):
            moved = rest.copy()
            moved[..., site] += own
            yield moved.reshape(x.shape)


def _openings(problem: PlacementProblem, openings: Openings, x: Ints) -> Iterator[Ints]:
    """The best closed sites, each with one unit per level that is missed least elsewhere."""
    for site in _best_closed(openings, x, _with_units(problem, x, np.ones(len(x), int))):
        added = x + (np.arange(problem.sites) == site)
        yield np.array([fill(k, own) for k, own in zip(problem.levels, added, strict=True)])


def _best_closed(openings: Openings, x: Ints, change: Floats) -> Ints:
    """By the change that units of the first tier would make there."""
    change = np.where(openings.open(x), np.inf, change[: len(openings.cost)] + openings.cost)
    return np.argsort(change, kind="stable")[:_TRIED_OPENINGS]


def _with_units(problem: PlacementProblem, x: Ints, units: Ints) -> Floats:
    """The change in cost, as [site], if that site gains `units[level]`."""
    each = zip(problem.levels, x, units, strict=True)
    return np.sum([level.costs.changes(own, level.tail, more) for level, own, more in each], axis=0)


def _closable(problem: PlacementProblem, openings: Openings, x: Ints) -> Bools:
    return openings.open(x) & ~openings.open(np.array([k.site_bounds[0] for k in problem.levels]))
