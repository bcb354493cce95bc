from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.errors import InputError
from moveup_offline.files.local_time import both_readings

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")

AMSTERDAM = ZoneInfo("Europe/Amsterdam")
MOMENTS = [
    datetime(2024, 3, 5, 0, 7, tzinfo=AMSTERDAM),
    datetime(2024, 3, 25, 12, 30, tzinfo=AMSTERDAM),
    datetime(2024, 4, 2, 21, 45, tzinfo=AMSTERDAM),
]
FORMATS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M",
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y-%m-%dT%H:%M:%S%z",
    "%Y-%m-%d %H:%M:%S %Z",
    "%Y/%m/%d %H:%M:%S",
    "%Y%m%d%H%M%S",
    "%Y%m%dT%H%M%S",
    "%d/%m/%Y %H:%M",
    "%d.%m.%y %H.%M",
    "%d-%m-%Y, %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %I:%M%p",
    "%y-%m-%d %H:%M",
    "%d-%b-%y %H:%M",
    "%d%b%Y:%H:%M:%S",
    "%B %d, %Y at %I:%M %p",
    "%a, %d %b %Y %H:%M:%S %z",
    "%a %b %d %H:%M:%S %Y",
    "%Y %b %d %I:%M:%S %p",
    "%H:%M %d/%m/%Y",
]
SPELLINGS = {form: lambda moment, form=form: moment.strftime(form) for form in FORMATS} | {
    "utc": lambda moment: moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
    "no padding": lambda m: f"{m.month}/{m.day}/{m.year} {m.hour}:{m.minute:02}",
    "epoch": lambda moment: f"{moment.timestamp():.0f}",
    "epoch milliseconds": lambda moment: f"{moment.timestamp() * 1_000:.0f}",
    "spreadsheet": lambda m: f"{(m - datetime(1899, 12, 30, tzinfo=AMSTERDAM)) / timedelta(1):.6f}",
}


def calls_at(cells):
    return "id;time;zone\n" + "".join(f"{n};{cell};01\n" for n, cell in enumerate(cells))


def utc_s(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_times(trace_of, spelling):
    trace = trace_of(calls_at(map(SPELLINGS[spelling], MOMENTS)))
    assert trace.time_s.tolist() == [moment.timestamp() for moment in MOMENTS]


def test_date_and_time_may_stand_in_two_columns(trace_of):
    trace = trace_of("date,time,zone,on scene\n25/03/2024,23:55,01,00:05:00\n")
    assert (trace.time_s[0], trace.response_s[0]) == (utc_s(2024, 3, 25, 22, 55), 600)


def test_day_and_month_that_could_be_either_name_the_setting(trace_of):
    text = calls_at(["01/01/2024 10:00", "01/02/2024 10:00"])
    with pytest.raises(InputError, match=r"row 3: time '01/02/2024 10:00'.*input\.date_order"):
        trace_of(text)
    assert trace_of(text, {"input.date_order": "dmy"}).time_s[1] == utc_s(2024, 2, 1, 9)
    assert trace_of(text, {"input.date_order": "mdy"}).time_s[1] == utc_s(2024, 1, 2, 9)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2024 10:00", "01/14/2024 10:00"], "the other way round"),
        (["2024-01-13", "2024-01-14"], "has no time of day"),
        (["10:00"], r"has no date.*columns\.date"),
        (["soon"], r"not a date and time.*columns\.time"),
    ],
)
def test_times_that_cannot_be_used_say_why(trace_of, cells, message):
    with pytest.raises(InputError, match=message):
        trace_of(calls_at(cells))


def test_impossible_times_are_skipped(trace_of):
    cells = ["2024-02-30 10:00", "2024-02-01 25:00", "1900-01-01 00:00", "", "2024-02-29 10:00"]
    assert trace_of(calls_at(cells)).skipped == {"no time": 1, "a time that cannot be read": 3}


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("night", [(2024, 3, 30, 22), (2024, 10, 26, 22)])
def test_local_times_in_order_survive_both_clock_changes(trace_of, night, direction):
    times_s = [utc_s(*night) + 1_100 * step for step in range(20)]
    cells = [f"{datetime.fromtimestamp(each, AMSTERDAM):%Y-%m-%d %H:%M:%S}" for each in times_s]
    assert trace_of(calls_at(cells[::direction])).time_s.tolist() == times_s


def test_a_response_across_the_repeated_hour_keeps_its_length(trace_of):
    trace = trace_of(
        "time,zone,unit,on scene,available\n"
        "2024-10-27 02:55,01,A,2024-10-27 02:05,2024-10-27 02:35\n"
        "2024-10-27 02:58,01,B,2024-10-27 03:04,2024-10-27 03:34\n"
    )
    assert (trace.response_s.tolist(), trace.on_scene_s.tolist()) == ([600, 360], [1800, 1800])


@given(
    st.integers(4 * 10**8, 4 * 10**9),
    st.sampled_from(
        ["America/Sao_Paulo", "Australia/Lord_Howe", "Asia/Kathmandu", "Europe/Dublin"]
    ),
)
def test_one_of_the_two_readings_is_the_true_time(start_s, name):
    times_s = np.arange(start_s, start_s + 370 * 86_400, 50_021.0)
    offsets = [datetime.fromtimestamp(each, ZoneInfo(name)).utcoffset() for each in times_s]
    first, second = both_readings(times_s + [each.total_seconds() for each in offsets], name)
    assert ((first == times_s) | (second == times_s)).all()
