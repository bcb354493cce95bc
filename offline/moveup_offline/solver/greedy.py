"""First placements: made one unit at a time, or rounded from a fractional one."""

from collections.abc import Callable

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.problem import Level, PlacementProblem


def fill(level: Level, x: Ints, usable: Bools | bool = True, guide: Floats | None = None) -> Ints:
    """Add or drop the best unit until the level has its number. The best is nearest to `guide`."""
    lower, upper = level.site_bounds
    upper = np.maximum(upper * usable, lower)
    tiers = np.clip(x.reshape(-1, len(upper)), level.lower.reshape(-1, len(upper)), upper)
    x = tiers.reshape(-1)  # a view
    while True:
        total, missing = tiers.sum(axis=0), (level.tier_units - tiers.sum(axis=1))[:, None]
        if (total > upper).any():
            step, possible = -1, (tiers > 0) & (total > upper)
        elif (missing < 0).any():
            step, possible = -1, (tiers > 0) & (total > lower) & (missing < 0)
        else:
            step, possible = (
                1,
                (missing > 0) & (total < (lower if (total < lower).any() else upper)),
            )
        if not possible.any():
            return x
        change = level.costs.changes(x, level.tail, step) if guide is None else step * (x - guide)
        x[np.argmin(np.where(possible.ravel(), change, np.inf))] += step


def spread(
    problem: PlacementProblem, anchor: int, own: Ints, fit: Callable[[int, Ints], Ints]
) -> Ints:
    """Start from `own` at level `anchor`, and `fit` each placement to the next level outwards."""
    x = np.zeros((len(problem.levels), problem.sites), int)
    x[anchor] = own
    for index in range(anchor + 1, len(x)):
        x[index] = fit(index, x[index - 1])
    for index in reversed(range(anchor)):
        x[index] = fit(index, x[index + 1])
    return x


def likeliest(problem: PlacementProblem) -> int:
    return int(np.argmax([level.weight for level in problem.levels]))


def rounded(problem: PlacementProblem, guide: Floats, usable: Bools | bool = True) -> Ints:
    """Whole numbers near `guide[level, site]`: level by level, or else nested."""

    def fit(index: int, x: Ints) -> Ints:
        return fill(problem.levels[index], x, usable, guide[index])

    x = np.array([fit(index, own) for index, own in enumerate(np.rint(guide).astype(int))])
    if all(link.given_up(x) <= link.limit for link in problem.links):
        return x
    anchor = likeliest(problem)
    return spread(problem, anchor, x[anchor], fit)
