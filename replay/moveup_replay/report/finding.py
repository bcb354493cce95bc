"""What a replay shows: which policy its report is about, and how firm the evidence is."""

from collections.abc import Mapping
from typing import Literal

from moveup_replay.intervals import Interval
from moveup_replay.scores import Score

Verdict = Literal["gain", "loss", "unclear", "too_few"]

BUDGET_SLACK = 0.05
"""A policy keeps to the budget if its rate, as shown to one decimal, does."""


def verdict(on_time: Interval) -> Verdict:
    if on_time.low is None or on_time.high is None:
        return "too_few"
    return "gain" if on_time.low > 0 else "loss" if on_time.high < 0 else "unclear"


def within(budget: float, score: Score) -> bool:
    return score.moves_per_unit_day < budget + BUDGET_SLACK


def featured(scores: Mapping[str, Score], budget: float) -> str | None:
    """The most on time, preferring a clear gain and then a policy that keeps to the budget."""

    def merit(name: str) -> tuple[bool, bool, float]:
        score = scores[name]
        return verdict(score.versus_static.on_time) == "gain", within(budget, score), score.on_time

    return max((name for name in scores if name != "static"), key=merit, default=None)
