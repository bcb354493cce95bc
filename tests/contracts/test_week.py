from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.roster import Crew, Duty, Shift
from moveup_contracts.week import Week, week_second

ZONE = "Europe/Amsterdam"


def daily(*starts):
    changes = [(week_second(day, start), i) for day in range(7) for i, start in enumerate(starts)]
    return Week(changes, ZONE)


def utc(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


@given(st.integers(1_600_000_000, 1_900_000_000))
def test_the_value_follows_the_local_clock(time_s):
    week = daily(time(7), time(22))
    night = not 7 <= datetime.fromtimestamp(time_s, ZoneInfo(ZONE)).hour < 22
    value, until_s = week.at(time_s)
    assert value == week.values(np.array([time_s]))[0] == night
    assert datetime.fromtimestamp(until_s, ZoneInfo(ZONE)).time() == time(7 if night else 22)


def test_a_change_in_the_skipped_hour_comes_an_hour_later_by_the_clock():
    assert daily(time(2, 30), time(12)).at(utc(2026, 3, 29)) == (1, utc(2026, 3, 29, 1, 30))


def test_a_change_in_the_repeated_hour_happens_once():
    spans = daily(time(2, 30), time(12)).spans(utc(2026, 10, 25), utc(2026, 10, 25, 6))
    assert [(start, value) for start, _, value in spans] == [
        (utc(2026, 10, 25), 1),
        (utc(2026, 10, 25, 0, 30), 0),
    ]


def test_a_sunday_night_shift_runs_into_monday_with_its_break():
    shift = Shift(time(22), time(6), days=(6,), breaks=((time(2), time(2, 30)),))
    week = Crew("A", shifts=(shift,)).duty("UTC")
    assert [week.at(utc(2024, 1, 1, hour))[0] for hour in (1, 2, 3, 6)] == [1, 2, 1, 0]
    assert week.share(Duty.ON) == pytest.approx(7.5 / 168)
