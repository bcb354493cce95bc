"""Swap search: move one unit to another site, in the best choice of levels, while that helps."""

from collections.abc import Callable

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.problem import Level, Link, Problem
from moveup_offline.solver.stopping import Clock

TieBreak = Callable[[int, Ints, Ints], Floats]
"""From a level's index, its placement and the origins: a tiny change as [origin, site]."""

_ROUNDING = 1e-14


def improve(
    problem: Problem,
    x: Ints,
    clock: Clock,
    usable: Bools | None = None,
    tie_break: TieBreak | None = None,
) -> Ints:
    """`x` must meet the rules, and so will the result. Units move only to `usable` sites."""
    x = x.copy()
    if usable is None and problem.openings:
        usable = problem.openings.open(x) | _free_to_open(problem)
    sites = np.arange(problem.sites)
    change = np.empty((len(x), len(sites), len(sites)))  # [level, origin, site]
    stale = np.ones(len(x), bool)
    least = _ROUNDING * sum(level.tail[0] * level.costs.step.sum() for level in problem.levels)
    while True:
        for index in np.flatnonzero(stale).tolist():
            if clock.out:
                return x
            level, own = problem.levels[index], x[index]
            change[index] = np.inf
            if len(origins := np.flatnonzero(own > level.lower)):
                change[index, origins] = _swaps(level, own, origins, usable)
                if tie_break:
                    change[index, origins] += tie_break(index, own, origins)
        saving, origin, site, stale = _best_swap(problem.links, x, change)
        if saving <= max(least, 1e-300):
            return x
        x[stale, origin] -= 1
        x[stale, site] += 1


def _free_to_open(problem: Problem) -> Bools | bool:
    openings = problem.openings
    return openings.cost == 0 if openings and openings.limit == np.inf else False


def _swaps(level: Level, x: Ints, origins: Ints, usable: Bools | None) -> Floats:
    change = level.costs.swaps(x, level.tail, origins)
    change[:, x >= (level.upper if usable is None else level.upper * usable)] = np.inf
    change[np.arange(len(origins)), origins] = np.inf
    for rows in level.rows:
        activity = rows.matrix @ x
        for own, origin in zip(change, origins, strict=True):
            own[~rows.hold(activity - rows.matrix[:, origin] + rows.matrix.T)] = np.inf
    return change


def _best_swap(links: tuple[Link, ...], x: Ints, change: Floats) -> tuple[float, int, int, Bools]:
    """The saving, origin, site and levels of the best swap.

    For all pairs of sites at once, dynamic programming decides level after level whether to swap.
    A link between levels that are not neighbours is charged as if only one end swapped.
    """
    enter: list[Floats | float] = [0.0] * len(x)  # this level swaps, and the one before does not
    leave: list[Floats | float] = [0.0] * len(x)
    alone: list[Floats] = list(change)
    for link in links:
        (low, only_low), (high, only_high) = sorted(_link_changes(link, x).items())
        if high == low + 1:
            enter[high], leave[high] = enter[high] + only_high, leave[high] + only_low
        else:
            alone[low], alone[high] = alone[low] + only_low, alone[high] + only_high
    kept, swapped = [np.zeros(change.shape[1:])], [alone[0]]
    for index in range(1, len(x)):
        before_kept, before_swapped = kept[-1], swapped[-1]
        kept.append(np.minimum(before_kept, before_swapped + leave[index]))
        swapped.append(np.minimum(before_swapped, before_kept + enter[index]) + alone[index])
    everywhere = change.sum(axis=0)
    best = np.minimum(np.minimum(kept[-1], swapped[-1]), everywhere)
    origin, site = pair = divmod(int(best.argmin()), len(best))
    levels = np.ones(len(x), bool)
    if best[pair] < everywhere[pair]:
        levels[-1] = swapped[-1][pair] < kept[-1][pair]
        for index in range(len(x) - 1, 0, -1):
            if levels[index]:
                entered = np.broadcast_to(enter[index], best.shape)[pair]
                levels[index - 1] = swapped[index - 1][pair] < kept[index - 1][pair] + entered
            else:
                levels[index - 1] = kept[index][pair] < kept[index - 1][pair]
    return -float(best[pair]), origin, site, levels


def _link_changes(link: Link, x: Ints) -> dict[int, Floats]:
    """For each end, the change in the link's cost as [origin, site] if only that end swaps."""
    surplus = x[link.first] - x[link.second]
    gives_up, would = (surplus > 0).astype(np.int8), (surplus >= 0).astype(np.int8)
    more = link.cost if surplus[surplus > 0].sum() < link.limit else np.inf
    price = np.array([0, more, -link.cost])  # of giving up 0, 1 or -1 more
    return {
        link.first: price[would - gives_up[:, None]],
        link.second: price[would[:, None] - gives_up],
    }
