from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.status_times import drop_disorder
from moveup_offline.files.calls.row_fates import NO_UNIT
from moveup_offline.files.region import read_region
from moveup_offline.files.trace import read_trace, write_trace

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")

PLAIN = """id,time,lat,lon,zone,priority,on_scene_s,handover_s,hospital
b,2024-05-02 10:00,52.09,5.0,,=A2,600,0,
a,2024-05-01 10:00,,,2,A1,,900,general
"""
EXPORT = """Call Number,Unit ID,Unit Type,Location,Call Date,Received DtTm,Dispatch DtTm,\
Response DtTm,On Scene DtTm,Transport DtTm,Hospital DtTm,Available DtTm
1,M1,MEDIC,"(52.0, 5.1)",2024-05-01,10:00,10:01,10:02,10:06,,,10:20
1,M2,MEDIC,,2024-05-01,10:00,10:03,10:04,10:10,10:30,10:40,11:00
1,E1,ENGINE,"(52.0, 5.1)",2024-05-01,10:00,10:01,10:01,10:03,,,10:15
2,M1,MEDIC,"(52.1, 5.0)",2024-05-01,10:15,10:16,10:17,10:25,,,10:45
3,M1,MEDIC,"(52.1, 5.0)",2024-05-01,12:00,12:01,12:02,,,,12:04
4,M2,MEDIC,"(52.1, 5.0)",2024-05-01,13:00,13:01,13:02,13:10,13:30,13:05,14:00
5,,MEDIC,"(52.1, 5.0)",2024-05-01,14:00,,,,,,
"""
MEDICS = ["unit type=^MEDIC$"]


def test_a_plain_trace_comes_in_order_of_time_with_its_zones(trace_of):
    trace = trace_of(PLAIN)
    assert trace.id.tolist() == ["a", "b"]
    assert (trace.zone.tolist(), trace.lon.tolist()) == ([1, 2], [5.1, 5.0])
    assert (trace.hospital.tolist(), trace.handover_s.tolist()) == ([0, -1], [900, 0])
    np.testing.assert_array_equal(trace.on_scene_s, [np.nan, 600])
    assert trace.responses is None


def test_unit_responses_are_grouped_into_calls_with_their_durations(trace_of):
    trace = trace_of(EXPORT, where=MEDICS)
    assert trace.id.tolist() == ["1", "2", "3", "4"]
    np.testing.assert_array_equal(trace.response_s / 60, [6, 10, np.nan, 10])
    np.testing.assert_array_equal(trace.on_scene_s / 60, [20, 20, 0, 20])
    np.testing.assert_array_equal(trace.handover_s / 60, [20, 0, 0, 20])
    assert trace.responses.call.tolist() == [0, 0, 1, 2, 3]
    assert trace.responses.available_s[0] == trace.responses.dispatched_s[2]
    assert trace.skipped == {"not matched by --where": 1, NO_UNIT: 1}
    assert trace.repaired == {
        "the position was taken from another row of the call": 1,
        "a status time out of order was left out": 1,
        "the unit was sent again while still busy": 1,
    }


def test_an_id_that_comes_round_again_is_a_new_call(trace_of):
    rows = "".join(f"7,{unit},2024-05-0{day} 10:00,01\n" for day in (1, 2) for unit in "AB")
    assert len(trace_of(f"id,unit,time,zone\n{rows}")) == 2


def test_every_faulty_row_is_counted_by_reason_and_reported(trace_of):
    cells = [
        "52,5,,1",
        "52,5,,1",
        "5.1,52,,1",
        "52.1,5,,-5",
        "0,0,,1",
        "48.8,2.3,,1",
        "120,5,,1",
        "NaN,5,,1",
        ",,99,1",
        "52,1,5,1,,1",
    ]
    text = "time,lat,lon,zone,on_scene_s\n" + "".join(f"2024-05-01 10:00,{c}\n" for c in cells)
    with pytest.warns(InputWarning) as notes:
        trace = trace_of(text)
    assert trace.zone.tolist() == [0, 1, 2]
    assert trace.skipped == {
        "a duplicate of an earlier row": 1,
        "a position at 0,0": 1,
        "far outside the region": 2,
        "no position": 1,
        "an unknown zone": 1,
        "more cells than the header": 1,
    }
    assert sum(trace.repaired.values()) == 2
    assert any("skipped row 7 and 1 more: far outside" in str(each.message) for each in notes)


def test_calls_that_share_only_a_zone_and_a_minute_are_all_kept(trace_of):
    assert len(trace_of("time,zone\n" + "2024-05-01 10:00,01\n" * 3)) == 3


def test_a_mistyped_year_is_skipped(trace_of):
    rows = [f"2024-05-{day:02} 10:00,01" for day in range(1, 29)] + ["2042-05-01 10:00,01"]
    assert trace_of("\n".join(["time,zone", *rows])).skipped == {
        "a date far from all the others": 1
    }


def test_the_margin_round_the_region_can_be_set(trace_of):
    text = "time,lat,lon\n2024-05-01 10:00,52,5\n2024-05-01 11:00,52.2,5\n"
    assert (len(trace_of(text)), len(trace_of(text, {"input.max_distance_km": 5}))) == (2, 1)


def test_since_and_until_split_a_trace_at_local_midnight(trace_of):
    text = "id,time,zone\na,2024-05-01 23:59,01\nb,2024-05-02 00:00,01\n"
    assert trace_of(text, until="2024-05-02").id.tolist() == ["a"]
    assert trace_of(text, since="2024-05-02").id.tolist() == ["b"]


def test_columns_can_be_named_or_switched_off(trace_of):
    text = "Wanneer,N,O,priority\n2024-05-01 10:00,52.1,5,9\n"
    with pytest.raises(InputError, match=r"columns\.lat=NAME.*Wanneer, N, O"):
        trace_of(text)
    columns = {"columns": {"time": "wanneer", "lat": "N", "lon": "O", "priority": ""}}
    trace = trace_of(text, columns)
    assert (trace.zone.tolist(), trace.priority.tolist()) == ([2], [""])
    assert len(trace_of(PLAIN, columns)) == 2


def test_remarks_in_titles_are_understood(trace_of):
    with pytest.warns(InputWarning, match="took 'MapLng' for lon"):
        trace = trace_of("Call time (UTC),Latitude [deg],MapLng\n2024-01-01 00:00,52.1,5\n")
    assert (trace.time_s[0], trace.zone[0]) == (1_704_067_200, 2)


def test_a_time_stamp_goes_before_a_date_or_a_vague_title(trace_of):
    trace = trace_of("Event,Call Date,Timestamp,zone\nFall,2024-01-01,2024-01-01 01:00,01\n")
    assert trace.time_s.tolist() == [1_704_067_200]


def test_an_address_is_no_position(trace_of):
    with pytest.raises(InputError, match=r"row 2: location '12 Main St'.*columns\.position"):
        trace_of("time,location\n2024-01-01 00:00,12 Main St\n")


def test_mixed_services_are_met_with_the_where_that_helps(trace_of):
    with pytest.warns(InputWarning, match=r"--where 'Unit Type=\^MEDIC'"):
        trace_of(EXPORT)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": ["Unit Type"]}, "COLUMN=PATTERN"),
        ({"where": ["Unit Typo=x"]}, "nearest known one is 'Unit Type'"),
        ({"where": ["Unit Type=("]}, "not a regular expression"),
        ({"where": ["Unit Type=medic"]}, "no call is left.*did not match: MEDIC, ENGINE"),
        ({"since": "01/02/2024"}, "--since takes a date"),
        ({"until": "2020-01-01"}, "no call is left: outside --since and --until"),
    ],
)
def test_a_choice_of_rows_that_cannot_work_says_why(trace_of, options, message):
    with pytest.raises(InputError, match=message):
        trace_of(EXPORT, **options)


@pytest.mark.parametrize("text", [PLAIN, EXPORT], ids=["plain", "export"])
def test_a_written_trace_reads_back(trace_of, folder, tmp_path, text):
    trace, region = trace_of(text), read_region(folder())
    write_trace(tmp_path / "copy.csv", trace, region)
    copy = read_trace(tmp_path / "copy.csv", region)
    assert (copy.responses is None) == (trace.responses is None)
    for ours, theirs in ((trace, copy), (trace.responses, copy.responses)):
        for name in [each.name for each in fields(ours)] if ours else ():
            if isinstance(getattr(ours, name), np.ndarray):
                np.testing.assert_array_equal(getattr(theirs, name), getattr(ours, name), name)


@given(st.lists(st.integers(-2, 9), min_size=6, max_size=6))
def test_as_few_status_times_are_dropped_as_brute_force_finds(statuses):
    times_s = np.array([0.0, *statuses])[:, None]
    drop_disorder(times_s)
    kept = times_s[~np.isnan(times_s)].tolist()
    subsets = ([0, *(s for at, s in enumerate(statuses) if mask >> at & 1)] for mask in range(64))
    assert kept == sorted(kept)
    assert len(kept) == max(len(subset) for subset in subsets if subset == sorted(subset))


def test_each_response_has_its_units_class(trace_of):
    assert trace_of(EXPORT).responses.unit_class.tolist()[:3] == ["MEDIC", "ENGINE", "MEDIC"]
    renamed = trace_of(EXPORT.replace("Unit Type", "Sort"), {"columns.class": "Sort"})
    assert renamed.where(renamed.id == "2").responses.unit_class.tolist() == ["MEDIC"]
    assert set(trace_of(EXPORT, {"columns.class": ""}).responses.unit_class) == {""}
