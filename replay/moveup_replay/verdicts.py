"""What a replay's figures allow one to say."""

from math import inf
from typing import Literal, NamedTuple

from moveup_contracts.region import Region
from moveup_replay.call_standards import weighted
from moveup_replay.intervals import Interval
from moveup_replay.scores import Differences, Score

Verdict = Literal["gain", "loss", "unclear", "too_few"]

_ROUNDING = 0.05
_DRIVING_SLACK = 1.02
"""A policy that steers towards a limit ends on either side of it."""


def verdict(saved: Interval) -> Verdict:
    """Of a difference in which above 0 is better."""
    if saved.low is None:
        return "too_few"
    return "gain" if saved.sign > 0 else "loss" if saved.sign < 0 else "unclear"


class Finding(NamedTuple):
    verdict: Verdict  # on the weighted late calls
    fewer: Interval | None  # the share of `what` that is saved
    what: str
    priority: str | None  # that `what` is of
    worse: list[str]  # the priorities that clearly have more late calls


def headline_gain(region: Region, gain: Differences) -> Finding:
    """The plainest figure that bears out the verdict.

    Where weights differ, that is the most urgent priority's, or else all calls', if it is clear.
    """
    overall, by_priority = verdict(gain.weighted_late_saved), gain.fewer_late_by_priority
    worse = [name for name, each in by_priority.items() if each and each.sign < 0]
    first = region.priorities[0].name
    if weighted(region) and (urgent := by_priority.get(first)) and urgent.sign > 0:
        return Finding(overall, urgent, f"late priority {first} calls", first, worse)
    if not weighted(region) or (gain.fewer_late and gain.fewer_late.sign > 0):
        return Finding(overall, gain.fewer_late, "late calls", None, worse)
    return Finding(overall, gain.fewer_weighted_late, "weighted late calls", None, worse)


class Budget(NamedTuple):
    """What crews may be asked for, per unit per 24 hours on duty."""

    moves: float
    empty_minutes: float | None = None

    def allows_moves(self, score: Score) -> bool:
        """By the rate of relocations as it is shown: to one decimal."""
        return score.moves_per_unit_day < self.moves + _ROUNDING

    def allows_driving(self, score: Score) -> bool:
        return score.empty_minutes_per_unit_day <= (self.empty_minutes or inf) * _DRIVING_SLACK

    def allows(self, score: Score) -> bool:
        return self.allows_moves(score) and self.allows_driving(score)
