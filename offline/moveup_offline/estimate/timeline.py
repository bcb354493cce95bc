"""The time that a trace covers, as evenly spaced moments to count things at."""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.week import DAY_S

_MOST_MOMENTS = 200_000
_STEP_S = 60


@dataclass(frozen=True, eq=False)
class Timeline:
    moment_s: Floats  # [moment], epoch
    step_h: float

    @classmethod
    def of(cls, time_s: Floats) -> "Timeline":
        """From the first call to the last, less any silence too long to be chance."""
        gaps_s = np.diff(time_s)
        usual_s = float(np.quantile(gaps_s, 0.9)) if len(gaps_s) else 0
        is_hole = gaps_s > max(DAY_S, 12 * usual_s)
        watched_s = np.append(0, np.cumsum(np.where(is_hole, 0, gaps_s)))
        total_s = max(float(watched_s[-1]), _STEP_S)
        count = min(int(total_s / _STEP_S), _MOST_MOMENTS)
        along_s = (np.arange(count) + 0.5) * total_s / count
        before = np.searchsorted(watched_s, along_s, side="right") - 1
        return cls(time_s[before] + along_s - watched_s[before], total_s / count / 3_600)

    @property
    def hours(self) -> float:
        return len(self.moment_s) * self.step_h

    def by_period(self, region: Region, counts: Ints, unwatched: Floats | float) -> Floats:
        """The mean in each period of `counts`, which is [moment]."""
        means = means_by(region.calendar.values(self.moment_s), counts, len(region.periods))
        return np.where(np.isnan(means), unwatched, means)

    def under_way(self, start_s: Floats, end_s: Floats) -> Ints:
        """How many of the spans hold each moment."""
        return under_way(start_s, end_s, self.moment_s)


def under_way(start_s: Floats, end_s: Floats, time_s: Floats) -> Ints:
    """How many of the spans had started, and not ended, just before each time."""
    return np.searchsorted(np.sort(start_s), time_s) - np.searchsorted(np.sort(end_s), time_s)


def means_by(group: Ints, values: Floats | Ints, groups: int) -> Floats:
    """Each group's mean; NaN for an empty one."""
    count = np.bincount(group, minlength=groups)
    return np.bincount(group, values, groups) / np.where(count, count, np.nan)
