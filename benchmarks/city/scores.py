"""The share of calls that were late, and how sure a difference in it is."""

from typing import NamedTuple

import numpy as np

from benchmarks.city.city import DAY_S, Priority
from benchmarks.city.simulation import Outcome

_RESAMPLES = 2_000


class Estimate(NamedTuple):
    """With its 95% interval."""

    value: float
    low: float
    high: float

    def __format__(self, form: str) -> str:
        return f"{self.value:{form}} ({self.low:{form}} to {self.high:{form}})"


def late_by_day(outcomes: list[Outcome], priority: Priority | None = None) -> np.ndarray:
    """[(late, reached), day], over the days of all the runs. Without a priority, of all calls."""
    days = []
    for outcome in outcomes:
        calls, response_s = outcome.calls, outcome.response_s()
        day = np.array([(call.time_s - calls[0].time_s) // DAY_S for call in calls], dtype=int)
        own = np.array([priority in (None, call.priority) for call in calls])
        late = response_s > [call.priority.threshold_s for call in calls]
        days.append([np.bincount(day, own & each) for each in (late, ~np.isnan(response_s))])
    return np.hstack(days)


def late_share(outcomes: list[Outcome], priority: Priority | None = None) -> Estimate:
    return _ratio(*late_by_day(outcomes, priority))


def gain(
    before: list[Outcome], after: list[Outcome], priority: Priority | None = None
) -> tuple[Estimate, Estimate]:
    """The late calls that were saved: as a share of all calls, and of those that were late."""
    (late, reached), (still_late, _) = late_by_day(before, priority), late_by_day(after, priority)
    return _ratio(late - still_late, reached), _ratio(late - still_late, late)


def _ratio(above: np.ndarray, below: np.ndarray) -> Estimate:
    """Whole days are resampled, since one late call makes the next one likelier."""
    days = np.random.default_rng(0).integers(len(above), size=(_RESAMPLES, len(above)))
    ratios = above[days].sum(axis=1) / np.maximum(below[days].sum(axis=1), 1)
    return Estimate(above.sum() / max(below.sum(), 1), *np.quantile(ratios, [0.025, 0.975]))
