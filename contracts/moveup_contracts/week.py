"""Things that repeat every week in local time: periods, shifts and breaks."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Floats, Ints

DAY_S = 86_400
WEEK_S = 7 * DAY_S


def week_second(day: int, clock: time) -> int:
    """Seconds since Monday midnight. Day 0 is Monday."""
    return day * DAY_S + clock.hour * 3_600 + clock.minute * 60 + clock.second


class Week:
    """A whole number that changes at fixed local times of the week.

    A change in the hour that the clocks skip happens that much later, and one in the hour that
    they repeat happens the first time round.
    """

    def __init__(self, changes: Iterable[tuple[int, int]], time_zone: str) -> None:
        """`changes` holds pairs of a week second and the value from then on."""
        self._changes = sorted(changes)
        self._zone = ZoneInfo(time_zone)
        self._near: list[tuple[float, int]] = []  # the changes around the latest `at`
        self._constant = len({value for _, value in self._changes}) == 1

    def at(self, time_s: float) -> tuple[int, float]:
        """The value at an epoch time, and the epoch time at which it next changes."""
        if self._constant:
            return self._changes[0][1], float("inf")
        changes = self._near
        if not (changes and changes[0][0] <= time_s < changes[-1][0] - WEEK_S - DAY_S):
            changes = self._near = self._between(time_s, time_s)
        now = bisect_right(changes, time_s, key=lambda change: change[0]) - 1
        value, later = changes[now][1], islice(changes, now, None)
        return value, next(when for when, other in later if other != value)

    def values(self, time_s: Floats) -> Ints:
        """The value at each of many epoch times."""
        if self._constant or not len(time_s):
            return np.full(len(time_s), self._changes[0][1])
        when, value = np.array(self._between(float(time_s.min()), float(time_s.max()))).T
        return value.astype(int)[np.searchsorted(when, time_s, side="right") - 1]

    def spans(self, start_s: float, end_s: float) -> Iterator[tuple[float, float, int]]:
        """The start, end and value of each stretch between two epoch times."""
        while start_s < end_s:
            value, until_s = self.at(start_s)
            yield start_s, min(until_s, end_s), value
            start_s = until_s

    def share(self, value: int) -> float:
        """The part of a week during which `value` holds."""
        ends = [second for second, _ in self._changes[1:]] + [self._changes[0][0] + WEEK_S]
        stretches = zip(self._changes, ends, strict=True)
        return sum(end - start for (start, each), end in stretches if each == value) / WEEK_S

    def _between(self, start_s: float, end_s: float) -> list[tuple[float, int]]:
        """Every change as an epoch time, from a week before the start to a week past the end."""
        first = datetime.fromtimestamp(start_s, self._zone).date()
        monday = datetime.combine(first - timedelta(days=first.weekday() + 7), time(), self._zone)
        changes = [
            ((monday + timedelta(weeks=week, seconds=second)).timestamp(), value)
            for week in range(int((end_s - start_s) // WEEK_S) + 4)
            for second, value in self._changes
        ]
        return sorted(changes, key=lambda change: change[0])


def hours_of_week(time_zone: str) -> Week:
    """The local hour since Monday midnight."""
    return Week([(hour * 3_600, hour) for hour in range(7 * 24)], time_zone)


def local_hours(time_s: Floats, time_zone: str) -> Ints:
    """The local hour of the day at each epoch time."""
    return hours_of_week(time_zone).values(time_s) % 24


def by_hour_of_week(days: Sequence[Sequence[float]]) -> Floats:
    """168 values from a row for each day, where one row or one number stands for all."""
    return np.resize([np.resize(hours, 24) for hours in days], 7 * 24).astype(float)
