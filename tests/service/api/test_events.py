"""Untidy feeds."""

import json

import pytest

from moveup_contracts.wire.events import MAX_BODY_BYTES, MAX_EVENTS
from moveup_service.feed.json_body import TooLarge, parsed
from tests.service.kit import metric


def test_a_freed_unit_is_sent_to_the_site_of_level_one(api, tables):
    answer = api.tell(api.event("A"))
    (move,) = answer["moves"]
    assert (answer["level"], answer["warnings"]) == (1, [])
    assert (move["site"], move["kind"]) == (tables.tables[0].levels[0][0], "return")
    assert api.read("/v1/state")["moves"] == [move]


def test_a_list_is_decided_on_once(api, tables):
    answer = api.tell(*(api.event(f"U{zone}", zone=zone) for zone in range(4)))
    assert sorted(move["site"] for move in answer["moves"]) == sorted(tables.tables[0].levels[3])
    assert len(api.read("/v1/moves")["moves"]) == 4


def test_an_id_seen_before_has_no_effect_even_after_a_restart(api, start, db):
    first = api.event("A")
    api.tell(first)
    changed = first | {"status": "dispatched"}
    for replica in (api, start(db)):
        assert replica.tell(changed) == {"level": 1, "moves": [], "warnings": [], "duplicates": 1}


def test_only_the_first_of_an_id_counts_within_a_list(api):
    first = api.event("A")
    answer = api.tell(first, first | {"status": "dispatched"}, api.event("B"))
    assert (answer["level"], answer["duplicates"]) == (2, 1)


def test_status_and_position_are_judged_apart(api, region):
    api.tell(api.event("A", zone=None), api.event("A", None, zone=1, after_s=-60))
    api.tell(api.event("A", "dispatched", zone=2, after_s=-30))
    api.tell(api.event("A", None, zone=3, after_s=-45))
    unit = api.unit("A")
    assert (unit["status"], unit["lat"]) == ("available", region.zones.lat[2])
    assert metric(api, "moveup_events_total", result="new") == 4


def test_an_event_may_be_five_minutes_ahead_and_no_more(api):
    assert api.tell(api.event("A", after_s=300))["level"] == 1
    refused = api.post("/v1/events", json=api.event("B", after_s=301))
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "time")


@pytest.mark.parametrize("lat, lon", [(0, 0), (-33.9, 151.2)])
def test_a_position_elsewhere_is_dropped_and_the_status_counts(start, sqlite, lat, lon):
    api = start(sqlite)
    answer = api.tell(api.event("A", lat=lat, lon=lon))
    assert (answer["level"], len(answer["warnings"])) == (1, 1)
    assert api.unit("A")["lat"] != lat


def test_more_free_units_than_levels_is_no_error(api):
    assert api.tell(*(api.event(f"U{zone}", zone=zone) for zone in range(20)))["level"] == 20


def test_without_a_fix_a_unit_is_estimated_along_its_route_and_stale(api, region, clock):
    move = api.free("A", zone=59)
    api.post(f"/v1/moves/{move['id']}/accept")
    assert not api.unit("A")["stale"]
    clock.now_s += move["drive_s"] + 200
    unit, site = api.unit("A"), region.sites.index[move["site"]]
    assert unit["stale"]
    assert unit["lat"] == pytest.approx(region.sites.lat[site])


FAULTS = [
    ("lat", float("nan")),
    ("lon", float("inf")),
    ("lat", 120),
    ("lat", True),
    ("lon", None),
    ("time", "2026-03-02T12:00:00"),
    ("time", "yesterday"),
    ("time", 1_772_452_800),
    ("time", "0001-01-01T00:00:00+01:00"),
    ("shift_end", "0001-01-01T00:00:00+01:00"),
    ("time", "9999-12-31T23:59:59-12:00"),
    ("shift_end", "19:00"),
    ("status", "avalable"),
    ("unit", ""),
    ("unit", "A\x00"),
    ("unit", "\ud800"),
    ("id", None),
    ("id", "x" * 201),
]


def test_a_bad_event_is_named_and_its_whole_list_changes_nothing(api):
    seen, good = api.event("A"), api.event("B")
    api.tell(seen)
    before = api.read("/v1/state")
    for field, value in FAULTS:
        body = json.dumps([seen, good, api.event("C") | {field: value}])
        refused = api.post("/v1/events", content=body)
        assert refused.status_code == 422, field
        assert refused.headers["content-type"] == "application/problem+json"
        (fault,) = refused.json()["errors"]
        assert (fault["field"], fault["index"]) == (field, 2)
    assert api.read("/v1/state") == before
    assert api.tell(good)["duplicates"] == 0


def test_a_body_that_is_no_event_gets_422(start, sqlite):
    api = start(sqlite)
    for body in (b"", b"{", b"7", b"null", b"[[]]", b"\xff\xfe\xfd", b"[" * 99_999, b"9" * 9_999):
        assert api.post("/v1/events", content=body).status_code == 422, body[:9]


def test_ordinary_variations_read_the_same(start, sqlite):
    api = start(sqlite)
    spellings = ("2026-03-02T13:00:00+0100", "2026-03-02 12:00:00Z", "2026-03-02t12:00:00.0000000z")
    for number, (time, encoding) in enumerate(
        zip(spellings, ("utf-8-sig", "utf-16", "utf-8"), strict=True)
    ):
        body = json.dumps({"id": number, "unit": number, "status": " Available", "time": time})
        api.post(
            "/v1/events", content=body.encode(encoding), headers={"content-type": "text/plain"}
        )
        assert api.unit(str(number))["status_time"] == "2026-03-02T12:00:00Z"


def test_a_misspelt_field_is_pointed_out(start, sqlite):
    api = start(sqlite)
    assert "'stauts'" in api.tell(api.event("A", None, stauts="available"))["warnings"][0]


def test_the_longest_list_is_taken_and_a_longer_one_gets_413(api):
    fixes = [api.event("A", None, zone=None) for _ in range(MAX_EVENTS + 1)]
    assert api.post("/v1/events", json=fixes).status_code == 413
    assert api.tell(*fixes[1:])["duplicates"] == 0
    assert api.tell(*fixes[1:])["duplicates"] == MAX_EVENTS


def test_too_long_a_list_is_refused_before_its_end_is_parsed():
    with pytest.raises(TooLarge):
        parsed(b"[" + b"{}, " * MAX_EVENTS + b"not JSON")


def test_a_large_body_gets_413_whether_or_not_it_states_its_length(start, sqlite):
    api, body = start(sqlite), b" " * (MAX_BODY_BYTES + 1)
    assert api.post("/v1/events", content=body).status_code == 413
    assert api.post("/v1/events", content=iter([body])).status_code == 413
    assert api.put("/v1/tables/active", content=body).status_code == 413


def test_the_feeds_silence_is_counted_from_the_last_new_event(api, clock):
    assert api.read("/v1/state")["feed_silence_s"] is None
    first = api.event("A")
    api.tell(first)
    assert not api.read("/v1/state")["feed_silent"]
    clock.now_s += 601
    api.tell(first)
    assert api.read("/v1/state")["feed_silent"]
    assert metric(api, "moveup_feed_silence_seconds") == 601
