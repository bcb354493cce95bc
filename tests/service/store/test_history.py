"""The log as a trace."""

import numpy as np
import pytest

from moveup_offline.files.trace import read_trace
from moveup_service.store.history import logged
from tests.service.kit import NOON_S


def play(api, clock, *reports):
    for after_s, unit, status, zone, *more in reports:
        clock.now_s = NOON_S + after_s
        api.tell(api.event(unit, status, zone, **dict(*more)))


def test_the_export_reads_back_as_the_calls_that_the_fleet_served(
    api, db, clock, cli, folder, region, tmp_path
):
    play(
        api,
        clock,
        (0, "=A", "dispatched", 1),
        (100, "B", "dispatched", None),
        (300, "=A", "on_scene", 7),
        (500, "B", "on_scene", None),
        (510, "B", None, 9),
        (900, "=A", "transporting", None),
        (1_000, "B", "available", 3),
        (1_100, "B", "dispatched", 3),
        (1_200, "B", "available", 3),  # called off
        (1_500, "=A", "at_hospital", 2),
        (2_300, "=A", "available", 2),
    )
    ran = cli("db", "export", folder, "--db", db, "--out", tmp_path / "calls.csv", "--json")
    assert ran.json == {"calls": 2, "skipped": {"no position on scene": 1}}
    calls = read_trace(tmp_path / "calls.csv", region)
    assert (calls.time_s - NOON_S).tolist() == [-120, -20]
    assert calls.zone.tolist() == [7, 9]
    assert calls.response_s.tolist() == [420, 520]
    assert calls.on_scene_s.tolist() == [600, 500]
    assert calls.handover_s.tolist() == [800, 0]
    assert calls.responses.unit.tolist() == ["=A", "B"]
    assert ",=A" not in (tmp_path / "calls.csv").read_text()


def test_statuses_that_come_late_repeat_or_go_missing_still_make_calls(
    start, sqlite, clock, region
):
    api = start(sqlite)
    play(api, clock, (0, "A", "dispatched", 1), (5, "A", "dispatched", 1), (290, "A", None, 7))
    play(api, clock, (300, "A", "on_scene", None), (800, "A", "dispatched", 7))
    play(api, clock, (2_000, "A", "available", 4))
    api.tell(api.event("A", "on_scene", 8, after_s=-1_000))
    with logged(sqlite, region) as log:
        calls = log.calls()
    assert calls.zone.tolist() == [7, 8]
    np.testing.assert_array_equal(calls.on_scene_s, [500, 1_000])


def test_two_units_at_one_scene_are_one_call_unless_their_ids_differ(start, sqlite, clock, region):
    api = start(sqlite)
    play(
        api,
        clock,
        (0, "A", "dispatched", 1),
        (60, "B", "dispatched", 2),
        (200, "B", "on_scene", 7),
        (300, "A", "on_scene", 7),
        (700, "B", "available", 7),
        (900, "A", "transporting", 7),
        (1_000, "B", "dispatched", 7, {"call": "x"}),  # the same address, after both had left
        (1_010, "C", "dispatched", 3, {"call": "y"}),
        (1_100, "B", "on_scene", 7),
        (1_200, "C", "on_scene", 7),
    )
    with logged(sqlite, region) as log:
        calls = log.calls()
    assert calls.responses.call.tolist() == [0, 0, 1, 2]
    assert calls.response_s.tolist() == [320, 220, 310]
    assert calls.on_scene_s[0] == 600  # of the unit that took the patient


def test_a_calls_id_and_priority_and_a_units_class_reach_the_export(
    start, db, clock, cli, folder, tmp_path
):
    priorities = [{"name": "1"}, {"name": "3", "codes": ["C"], "dispatch_s": 260}]
    api = start(db, {"priorities": priorities})
    play(
        api,
        clock,
        (0, "A", "available", 1, {"class": "ALS"}),
        (10, "A", "dispatched", 1, {"call": 41, "priority": 1}),
        (20, "B", "dispatched", 2, {"call_id": 41, "class": "BLS"}),
        (50, "B", "dispatched", 2, {"call": 42, "priority": "C"}),  # diverted
        (300, "A", "on_scene", 7),
        (400, "B", "on_scene", 9),
    )
    with logged(db, api.region) as log:
        calls = log.calls()
    assert (calls.id.tolist(), calls.priority.tolist()) == (["42", "41"], ["C", "1"])
    assert (calls.time_s - NOON_S).tolist() == [50 - 260, 10 - 120]
    sent = zip(calls.id[calls.responses.call], calls.responses.unit_class, strict=True)
    assert sorted(sent) == [("41", "ALS"), ("41", "BLS"), ("42", "BLS")]
    out = tmp_path / "calls.csv"
    assert cli("db", "export", folder, "--db", db, "--out", out, "--json").json["calls"] == 2
    assert len(read_trace(out, api.region)) == 2


@pytest.mark.parametrize(
    "fields, warning",
    [({"priority": "9"}, "counts as '1'"), ({"call": {"id": 3}}, "its call"), ({"class": ""}, "")],
)
def test_a_detail_that_cannot_be_used_loses_no_event(start, sqlite, fields, warning):
    api = start(sqlite, {"priorities": [{"name": "1"}, {"name": "2"}]})
    said = " ".join(api.tell(api.event("A", "dispatched", **fields))["warnings"])
    assert warning in said and bool(said) == bool(warning)
    assert api.unit("A")["status"] == "dispatched"


@pytest.mark.parametrize("name, cause", [("Demo County", "no calls"), ("Demo", "'Demo County'")])
def test_an_empty_log_or_another_regions_is_bad_input(start, sqlite, cli, folder, name, cause):
    start(sqlite)
    out = f"{sqlite}.csv"
    ran = cli("db", "export", folder, "--db", sqlite, "--out", out, "--set", f"name={name}")
    assert (ran.code, cause in ran.err) == (2, True)
