"""Swap search: move one unit to another site, in the best choice of levels, while that helps."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.problem import Level, Link, PlacementProblem
from moveup_offline.solver.stopping import Clock

TieBreak = Callable[[int, Ints, Ints], Floats]
"""From a level's index, its placement and the origins: a tiny change as [origin, site]."""

_ROUNDING = 1e-14
_MOST_SETS = 2e8
"""A search ends after weighing this many, some ten seconds' work, to leave time for the bound."""


@dataclass(frozen=True, eq=False)
class Swaps:
    """What moving one unit would do to a level's cost. It is infinite if the rules forbid it."""

    origins: Ints
    change: Floats  # [origin, site]

    @classmethod
    def of(cls, level: Level, x: Ints, usable: Bools | bool = True) -> "Swaps":
        (lower, upper), tiers = level.site_bounds, x.reshape(level.costs.tiers, -1)
        total, tier = tiers.sum(axis=0), np.arange(len(x)) // len(upper)
        origins = np.flatnonzero((tiers > 0) & (total > lower))
        change = level.costs.swaps(x, level.tail, origins)
        if np.ndim(level.price):
            change += level.price - np.take(level.price, origins)[:, None]
        change[(tier[origins, None] != tier) | np.resize(total >= upper * usable, len(x))] = np.inf
        change[np.arange(len(origins)), origins] = np.inf
        for rows in level.stated_rows:
            activity = rows.matrix @ x
            for own, origin in zip(change, origins, strict=True):
                own[~rows.hold(activity - rows.matrix[:, origin] + rows.matrix.T)] = np.inf
        return cls(origins, change)

    def among(self, origins: Ints, sites: slice) -> Floats:
        """The change as [origin, site]. `origins` is sorted, and holds this level's own."""
        own = self.change[:, sites]
        change = np.full((len(origins), own.shape[1]), np.inf)
        change[np.searchsorted(origins, self.origins)] = own
        return change


def work_s(level: Level, x: Ints) -> float:
    """About how long `Swaps.of` takes."""
    return level.costs.pass_s * (1 + int(np.count_nonzero(x)) / 50)


def improve(
    problem: PlacementProblem, x: Ints, clock: Clock, tie_break: TieBreak | None = None
) -> Ints:
    """`x` must meet the rules, and so will the result. It opens no site that has a price."""
    x, usable, swaps = x.copy(), _usable(problem, x), dict[int, Swaps]()
    stale, sets = np.ones(len(x), bool), 0
    least = max(_ROUNDING * problem.worst, 1e-300)
    while sets < _MOST_SETS:
        for index in np.flatnonzero(stale).tolist():
            if clock.out:
                return x
            own = swaps[index] = Swaps.of(problem.levels[index], x[index], usable)
            sets += problem.levels[index].costs.order.size
            clock.work_s += work_s(problem.levels[index], x[index]) * (3 if tie_break else 1)
            if tie_break:
                own.change[:] += tie_break(index, x[index], own.origins)
        clock.work_s += sum(3e-5 + 2e-8 * own.change.size for own in swaps.values())
        best = _best_swap(problem.links, x, list(swaps.values()), least)
        if not best:
            return x
        origin, site, stale = best
        x[stale, origin] -= 1
        x[stale, site] += 1
    return x


def _usable(problem: PlacementProblem, x: Ints) -> Bools | bool:
    if not (openings := problem.openings):
        return True
    return openings.open(x) | ((openings.cost == 0) & (openings.limit == np.inf))


def _best_swap(
    links: tuple[Link, ...], x: Ints, swaps: list[Swaps], least: float
) -> tuple[int, int, Bools] | None:
    """The origin, site and levels of the best swap, if it saves more than `least`."""
    origins = np.unique(np.concatenate([own.origins for own in swaps]))
    kept, swapped, _, everywhere = deque(_choices(links, x, swaps, origins, slice(None)), 1)[0]
    best = np.minimum(np.minimum(kept, swapped), everywhere)
    if best.min(initial=0) >= -least:
        return None
    row, site = divmod(int(best.argmin()), best.shape[1])
    levels = np.ones(len(x), bool)
    if best[row, site] < everywhere[row, site]:
        # Going back through the levels needs their figures, so make those again for this site.
        column = _choices(links, x, swaps, origins, slice(site, site + 1))
        kept, swapped, entering, _ = np.array([[each[row, 0] for each in k] for k in column]).T
        levels[-1] = swapped[-1] < kept[-1]
        for k in range(len(x) - 1, 0, -1):
            levels[k - 1] = swapped[k - 1] < entering[k] if levels[k] else kept[k] < kept[k - 1]
    return int(origins[row]), site, levels


def _choices(
    links: tuple[Link, ...], x: Ints, swaps: list[Swaps], origins: Ints, sites: slice
) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """Dynamic programming on whether each level swaps, for all [origin, site] at once.

    For each level it gives the least change so far if this level keeps its unit, if it swaps, if
    it is about to be the first of a run that swaps, and if all levels swap. A link is unchanged
    when both its ends swap. One between levels that are not neighbours is charged at each end.
    """
    links_of: list[list[Link]] = [[] for _ in swaps]
    for link in links:
        links_of[link.first].append(link)
        links_of[link.second].append(link)
    kept = everywhere = np.zeros_like(swaps[0].among(origins, sites))
    swapped = leaving = kept + np.inf
    for index, own in enumerate(swaps):
        change = own.among(origins, sites)
        everywhere, entering = everywhere + change, kept
        kept, onwards = np.minimum(kept, leaving), []
        for link in links_of[index]:
            alone, other = _alone(link, index, x, origins, sites), link.first + link.second - index
            if other == index - 1:
                entering = entering + alone
            elif other == index + 1:
                onwards.append(alone)
            else:
                change = change + alone
        swapped = np.minimum(swapped, entering) + change
        leaving = sum(onwards, swapped)
        yield kept, swapped, entering, everywhere


def _alone(link: Link, level: int, x: Ints, origins: Ints, sites: slice) -> Floats:
    """The change in the link's cost as [origin, site], if only that end of it swaps."""
    surplus = np.where(link.among, x[link.first] - x[link.second], -1)
    more = link.cost if surplus[surplus > 0].sum() < link.limit else np.inf
    price = np.array([0, more, -link.cost])  # of giving up 0, 1 or -1 more
    gives_up, would = (surplus > 0).view(np.int8), (surplus >= 0).view(np.int8)
    if level == link.first:
        return price[would[sites] - gives_up[origins, None]]
    return price[would[origins, None] - gives_up[sites]]
