import shlex
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moveup_contracts.notes import InputWarning
from moveup_contracts.region import Places
from moveup_contracts.settings import parse_settings
from moveup_offline.estimate.h3_zones import zones_around
from moveup_offline.files.calls.locations import Area
from moveup_offline.files.calls.row_fates import NO_UNIT
from moveup_offline.files.region import read_region
from moveup_offline.files.trace import Extract, read_calls, read_trace
from tests.offline.files.exports import COUNT, STEPS, assert_true_to_the_calls, calls, export
from tests.offline.files.test_columns import USUAL

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")


def without_units(count, ending):
    no_times = dict.fromkeys(STEPS[1:]) | {"unit": None, "text": ending}
    return [call | no_times if call["row"] <= count else call for call in calls()]


@pytest.mark.parametrize(
    ("columns", "count", "ending", "left_out"),
    [
        (USUAL, 5, "", 5),
        (f"{USUAL}; Outcome=text", 20, "Storniert", 20),
        (f"{USUAL}; Outcome=text", 5, "No unit available", 0),
        (USUAL, 20, "", 0),
        (USUAL.rpartition(";")[0] + "; Call Closed=closed", 5, "", 5),
        ("time=call; zone=zone; unit=unit; Status=text", 5, "Duplicate", 5),
        ("time=call; zone=zone; Disposition=text", 5, "Cancelled on scene", 0),
    ],
)
def test_calls_that_got_no_unit_are_left_out(trace_of, columns, count, ending, left_out):
    trace = trace_of(export(columns, rows=without_units(count, ending)))
    assert (len(trace), trace.skipped.get(NO_UNIT, 0)) == (COUNT - left_out, left_out)


@pytest.mark.parametrize("lacking", ["At Hospital=delivered", "Transporting=left"])
def test_one_end_of_a_transport_keeps_the_share_that_is_transported(trace_of, lacking):
    with pytest.warns(InputWarning, match="is an estimate"):
        trace = trace_of(export(USUAL.replace(f"{lacking};", "")))
    carried = trace.handover_s > 0
    drive_s = 2_600 - (trace.on_scene_s + trace.handover_s)[carried]
    assert carried.mean() == 0.75
    assert ((drive_s > 60) & (drive_s < 800)).all()


@pytest.mark.parametrize(("before_s", "ending"), [(0, ""), (600, "Patient refused")])
def test_leaving_the_scene_without_a_patient_is_no_transport(trace_of, before_s, ending):
    def stamped(call):
        return call | {"left": call["free"] - timedelta(seconds=before_s), "text": ending}

    rows = [call if call["left"] else stamped(call) for call in calls()]
    assert_true_to_the_calls(trace_of(export(f"{USUAL}; Outcome=text", rows=rows)))


def test_a_list_of_units_in_one_cell_is_no_further_unit(trace_of):
    rows = [c | {"unit": f"E1, {c['unit']}"} if c["row"] % 3 == 0 else c for c in calls()]
    trace = trace_of(export(USUAL, rows=rows))
    assert trace.responses.unit.tolist() == [call["unit"] for call in calls()]


def test_a_copy_without_seconds_is_a_duplicate(trace_of):
    trace = trace_of(export(USUAL) + export(USUAL, "%Y-%m-%d %H:%M"))
    assert_true_to_the_calls(trace)
    assert trace.skipped == {"a duplicate of an earlier row": COUNT}


def test_a_clock_without_am_and_pm_draws_a_warning(trace_of):
    rows = [c | {"call": c["call"] + timedelta(hours=5 * n)} for c in calls() for n in range(5)]
    with pytest.warns(InputWarning, match="lost its AM and PM"):
        trace_of(export("Time=call; Zone=zone", "%Y-%m-%d %I:%M:%S", rows=rows))


@pytest.mark.parametrize(("title", "empty_s"), [("Turnaround (s)", 0), ("handover_s", np.nan)])
def test_an_empty_handover_is_none_except_in_the_own_form(trace_of, title, empty_s):
    rows = [call | {"stay": call["left"] and 1_100} for call in calls()]
    trace = trace_of(export(f"Time=call; Zone=zone; {title}=stay", rows=rows))
    np.testing.assert_equal(trace.handover_s[:2], [empty_s, 1_100])


def test_without_hospitals_the_drive_counts_as_handover(folder, tmp_path):
    (tmp_path / "calls.csv").write_text(export(f"{USUAL}; Destination=text"))
    trace = read_trace(tmp_path / "calls.csv", read_region(folder(hospitals_csv=None)))
    assert (trace.on_scene_s + trace.handover_s)[:2].tolist() == [1_000, 2_600]
    assert not trace.repaired


@pytest.mark.parametrize("more", [0, 20])
def test_the_suggested_filter_keeps_every_call_that_may_be_medical(trace_of, more):
    medical = ["Aid Response", "Medic Response", "MVI", "Fire Medic Standby"]
    kinds = [*medical, "Auto Fire Alarm", *(f"Fire {number}" for number in range(more))]
    rows = [call | {"text": kind} for call, kind in zip(calls(), kinds, strict=False)]
    text = export("time=call; zone=zone; Type=text", rows=rows)
    with pytest.warns(InputWarning, match="--where") as notes:
        trace_of(text)
    where = shlex.split(str(notes[0].message).partition("--where")[2])
    assert len(trace_of(text, where=where)) == len(medical)


def places(lat, lon):
    ids = tuple(map(str, range(len(lat))))
    return Places(ids, ids, np.array(lat, float), np.array(lon, float), np.full(len(lat), -1))


def read(path, positions, sites, zones=None, time_zone="America/Chicago"):
    rows = (f"{n},2025-05-14 10:00,{lat},{lon}" for n, (lat, lon) in enumerate(positions))
    path.write_text("\n".join(["id,time,lat,lon", *rows]))
    area = Area(sites, places([], []), zones)
    return read_calls(Extract(path), parse_settings({"time_zone": time_zone}), area)[0]


@settings(max_examples=15)
@given(st.lists(st.floats(0.2, 0.6), max_size=6), st.integers(4, 8))
def test_the_zones_that_init_lays_do_not_change_which_calls_are_kept(tmp_path_factory, north, size):
    path, sites = tmp_path_factory.mktemp("edge") / "calls.csv", places([41], [-90])
    positions = [(41.01, -90)] * 30 + [(41 + each, -90) for each in north]
    first = read(path, positions, sites)
    again = read(path, positions, sites, zones_around(first.lat, first.lon, size))
    assert again.id.tolist() == first.id.tolist()


def test_closing_a_far_station_keeps_its_calls(tmp_path):
    positions = [(41.01, -90)] * 30 + [(41.7, -90)]
    first = read(tmp_path / "calls.csv", positions, places([41, 41.7], [-90, -90]))
    zones = zones_around(first.lat, first.lon, 7)
    assert len(read(tmp_path / "calls.csv", positions, places([41], [-90]), zones)) == 31


@pytest.mark.parametrize(
    ("call", "site"),
    [
        ((41.5, -60.5), (-60.4, 41.4)),
        ((-60.5, 41.5), (41.4, -60.4)),
        ((41.5, 60.5), (41.4, -60.4)),
        ((41_500_000, 60_500_000), (41.4, -60.4)),
    ],
)
def test_the_time_zone_tells_whose_coordinates_are_wrong(tmp_path, call, site):
    trace = read(
        tmp_path / "calls.csv", [call], places(site[:1], site[1:]), None, "America/Halifax"
    )
    assert (trace.lat[0], trace.lon[0]) == (41.5, -60.5)


@pytest.mark.parametrize(("count", "kept"), [(1, COUNT - 1), (10, COUNT)])
def test_a_time_that_is_often_missing_follows_from_the_dispatch(trace_of, count, kept):
    rows = [call | {"call": None} if call["row"] <= count else call for call in calls()]
    times_s = [call["call"].timestamp() for call in calls()]
    assert trace_of(export(USUAL, rows=rows)).time_s.tolist() == times_s[-kept:]
