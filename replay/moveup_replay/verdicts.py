"""What a replay's figures allow one to say."""

from typing import Literal

from moveup_replay.intervals import Interval
from moveup_replay.scores import Score

Verdict = Literal["gain", "loss", "unclear", "too_few"]

_ROUNDING = 0.05


def verdict(on_time: Interval) -> Verdict:
    """Of a difference in the share of calls on time."""
    if on_time.low is None or on_time.high is None:
        return "too_few"
    return "gain" if on_time.low > 0 else "loss" if on_time.high < 0 else "unclear"


def keeps_to(budget: float, score: Score) -> bool:
    """Whether the rate of relocations does, as it is shown: to one decimal."""
    return score.moves_per_unit_day < budget + _ROUNDING
