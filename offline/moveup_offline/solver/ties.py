"""Choosing among equally good placements."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.solver.costs import Costs
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.swaps import Swaps, TieBreak, improve, work_s

_TINY = 1e-11


def settle(
    problem: PlacementProblem, x: Ints, preferences: Sequence[TieBreak], clock: Clock
) -> Ints:
    """Swap units at no cost, for each preference in turn. So the last one counts most."""
    size = _TINY * (problem.worst / len(x) or 1)
    for level, own in zip(problem.levels, x, strict=True):
        clock.work_s += work_s(level, own)
        if clock.out or (np.abs(Swaps.of(level, own).change) <= size).any():
            for prefer in preferences:
                x = improve(problem, x, clock, partial(_scaled, size, prefer))
            break
    return x


def eased(problem: PlacementProblem, x: Ints, prefer: TieBreak, slack: float, clock: Clock) -> Ints:
    """Swap units for a preference, at a cost of at most `slack` in all."""
    for strength in (100, 10, 1) if slack else ():
        other = improve(problem, x, clock, partial(_scaled, strength * slack / len(x), prefer))
        if problem.excess(other) <= problem.excess(x) + slack:
            return other
    return x


def _scaled(size: float, prefer: TieBreak, index: int, x: Ints, origins: Ints) -> Floats:
    return size * prefer(index, x, origins)


def quick(problem: PlacementProblem, times: Sequence[Costs]) -> TieBreak:
    """Prefer short responses. `times` holds each level's response times."""
    levels = [replace(level, weight=1) for level in problem.levels]

    def change(index: int, x: Ints, origins: Ints) -> Floats:
        costs = times[index]
        return costs.swaps(x, levels[index].tail, origins) / (costs.step.sum() or 1)

    return change


def near(wanted: Ints, drive_s: Floats) -> TieBreak:
    """Prefer `wanted[level, site]`. A unit elsewhere costs more, the further off it is."""
    tiers = wanted.shape[1] // len(drive_s)
    distance = np.tile(drive_s / (drive_s.max() or 1), (tiers, tiers))  # [site, site]

    def change(index: int, x: Ints, origins: Ints) -> Floats:
        own = wanted[index]
        price = 1 + distance[:, own > 0].min(axis=1, initial=1)
        return price * (x >= own) - (price * (x > own))[origins, None]

    return change
