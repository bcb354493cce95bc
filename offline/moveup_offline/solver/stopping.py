"""When a solve stops, and what it returns."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_offline.solver.problem import PlacementProblem

Status = Literal["optimal", "within_gap", "time_limit"]

Steps = Iterator[float]
"""Work that pauses now and then, to say about how many seconds its last step should have taken.
That is reckoned from sizes and counts and never read from a clock, so every run takes one path."""

EXACT = 1e-7
"""A gap this small is within the tolerances of HiGHS."""
RESOLUTION = 1e-4
"""An excess counts as at least this share of the worst, or its gap would be lost in rounding."""


@dataclass(frozen=True)
class Limits:
    gap: float = 1e-4
    time_limit_s: float = np.inf


@dataclass(frozen=True, eq=False)
class Solution:
    x: Ints  # [level, site]
    objective: float
    bound: float
    """No placement costs less."""
    gap: float
    status: Status
    seconds: float

    def slack(self, problem: PlacementProblem, limits: Limits) -> float:
        """What is left of the gap, to spend on short responses. Only tiers need that.

        A tier whose calls have long limits gains next to nothing anywhere, so its optimum may be a
        stack at one site.
        """
        left = max(limits.gap - self.gap, 0) * (problem.tiers > 1)
        return left * gap_unit(problem, problem.excess(self.x))

    def instead(self, x: Ints, problem: PlacementProblem, limits: Limits) -> "Solution":
        """The same proof, for another placement."""
        judged = solution_of(problem, x, self.bound - problem.floor, limits, Clock())
        # A tie may differ in the last digits, which must not cost it its status.
        ties = 0 <= judged.objective - self.objective <= 1e-9 * problem.worst
        return replace(self if ties else judged, x=x, seconds=self.seconds)


class Clock:
    """Holds a limit against the work that the searches reckon, so that every run stops alike."""

    def __init__(self, time_limit_s: float = np.inf) -> None:
        self._started, self.time_limit_s, self.work_s = time.monotonic(), time_limit_s, 0.0

    @property
    def spent_s(self) -> float:
        """In real time."""
        return time.monotonic() - self._started

    @property
    def left_s(self) -> float:
        return max(self.time_limit_s - self.work_s, 0)

    @property
    def out(self) -> bool:
        return self.left_s == 0


class WallClock(Clock):
    """For work that cannot be reckoned."""

    @property
    def left_s(self) -> float:
        return max(self.time_limit_s - self.spent_s, 0)


class Record:
    """The best placement so far, and a proven bound on the excess of every other."""

    def __init__(self, problem: PlacementProblem, x: Ints, slack: float, clock: Clock) -> None:
        self.problem, self.x, self.clock = problem, x, clock
        self.excess, self.bound = problem.excess(x), problem.sunk
        self.slack = slack
        """How far the bound may stay below the excess."""

    @property
    def enough(self) -> float:
        return self.excess - self.slack

    @property
    def done(self) -> bool:
        return self.bound >= self.enough or self.clock.out

    def offer(self, x: Ints) -> bool:
        """Take `x` if it meets the rules and is better."""
        excess = self.problem.excess(x)
        if better := excess < self.excess * (1 - 1e-12) and self.problem.allows(x):
            self.x, self.excess = x, excess
        return better

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


def gap_unit(problem: PlacementProblem, excess: float) -> float:
    """What a gap is a share of."""
    return problem.gap_unit or max(
        excess - problem.sunk, RESOLUTION * (problem.worst - problem.sunk), 1e-12
    )


def status_of(gap: float, limits: Limits) -> Status:
    if gap <= EXACT:
        return "optimal"
    return "within_gap" if gap <= limits.gap + EXACT else "time_limit"


def solution_of(
    problem: PlacementProblem, x: Ints, bound: float, limits: Limits, clock: Clock
) -> Solution:
    """Judge `x` against a lower bound on the excess."""
    excess = problem.excess(x)
    bound = min(max(bound, problem.sunk), excess)
    gap = (excess - bound) / gap_unit(problem, excess)
    status = status_of(gap, limits)
    return Solution(x, problem.floor + excess, problem.floor + bound, gap, status, clock.spent_s)
