"""Status codes, CloudEvents, Traccar and signed events."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from standardwebhooks import Webhook

from moveup_contracts.errors import InputError
from moveup_contracts.settings.service import FeedSettings
from moveup_service.feed.reader import FeedReader
from tests.service.kit import OTHER_SECRET, SECRET, ok


@pytest.mark.parametrize(
    "preset, free, not_free",
    [
        ("fms", [1, "2"], [3, 4, 6, 7, 8]),
        ("eido", ["Available", "ConditionallyAvailable"], ["NotAvailable", "Meal", "OffDuty"]),
        ("emstrack", ["AV", "BB", "ab"], ["PB", "AP", "HB", "AH", "WB", "AW", "OS"]),
    ],
)
def test_a_preset_tells_free_from_busy(start, sqlite, preset, free, not_free):
    api = start(sqlite, {"feed.preset": preset})
    for code in free + not_free:
        api.tell(api.event("A", "dispatched" if code in free else "available"))
        assert api.tell(api.event("A", code))["level"] == (code in free), code


def test_own_codes_go_on_top_of_the_preset_and_may_change_nothing(start, sqlite):
    codes = {"6": "off_duty", "J": "ignore"}
    api = start(sqlite, {"feed.preset": "fms", "feed.statuses": codes})
    assert [api.tell(api.event("A", code))["level"] for code in (1, 5, 0, "J", 6)] == [
        1,
        1,
        1,
        1,
        0,
    ]
    assert api.unit("A")["status"] == "off_duty"


def test_a_known_secondary_status_takes_the_place_of_the_primary(start, sqlite):
    api = start(sqlite, {"feed.preset": "eido"})
    api.tell(api.event("A", "NotAvailable", secondary_status="Meal"))
    api.tell(api.event("B", "Available", secondary_status="InQuarters"))
    assert (api.unit("A")["status"], api.unit("B")["status"]) == ("on_break", "available")


def cloud_event(source, unit):
    outer = {"specversion": "1.0", "type": "cad.unit", "id": "1", "time": "2026-03-02T12:00:00Z"}
    return outer | {"source": source, "subject": unit, "data": {"status": "available"}}


def test_a_cloud_event_is_known_by_source_and_id_in_every_mode(api):
    assert api.tell(cloud_event("/north", "A"))["level"] == 1
    answer = api.tell(cloud_event("/north", "B"), cloud_event("/south", "C"))
    assert (answer["level"], answer["duplicates"]) == (2, 1)
    for source, level in (("/south", 2), ("/west", 3)):
        outer = cloud_event(source, "D")
        data, headers = outer.pop("data"), {f"ce-{key}": value for key, value in outer.items()}
        assert ok(api.post("/v1/events", json=data, headers=headers))["level"] == level


def forwarded(region, zone, **position):
    fix = {"id": 0, "fixTime": "2026-03-02T12:00:00.000+0000", "valid": True, "speed": 12.0}
    fix |= {"latitude": region.zones.lat[zone], "longitude": region.zones.lon[zone]}
    return {"position": fix | position, "device": {"id": 7, "uniqueId": "8642", "name": "Van 7"}}


def test_traccar_moves_a_unit_unless_the_fix_is_junk(start, db, region):
    api = start(db, {"feed.devices": {"8642": "A"}})
    ok(api.post("/v1/traccar", json=forwarded(region, 1)))
    junk = [{"valid": False}, {"fixTime": "1970-01-01T00:00:00Z"}, {"latitude": 0, "longitude": 0}]
    for fault in junk:
        assert ok(api.post("/v1/traccar", json=forwarded(region, 2, **fault)))["warnings"]
    years_off = forwarded(region, 2, fixTime="2045-01-01T00:00:00Z")
    assert api.post("/v1/traccar", json=years_off).status_code == 422
    assert api.unit("A")["lat"] == region.zones.lat[1]


def test_a_traccar_device_is_by_default_the_unit_of_its_name(start, sqlite, region):
    api = start(sqlite)
    ok(api.post("/v1/traccar", json=forwarded(region, 1)))
    assert api.unit("Van 7")["lat"] == region.zones.lat[1]


def signed(api, document, secret, age_s=0, tail=""):
    body, when = json.dumps(document), datetime.now(UTC) - timedelta(seconds=age_s)
    headers = {"webhook-id": "msg_1", "webhook-timestamp": str(int(when.timestamp()))}
    headers |= {"webhook-signature": Webhook(secret).sign("msg_1", when, body), "authorization": ""}
    return api.post("/v1/events", content=body + tail, headers=headers)


def test_a_signature_takes_the_place_of_a_token(start, sqlite, monkeypatch):
    monkeypatch.setenv("CAD_KEY", SECRET)
    api = start(sqlite, {"feed.secret": "env:CAD_KEY"})
    data = {"unit": "A", "status": "available"}
    payload = {"type": "unit.changed", "timestamp": "2026-03-02T12:00:00Z", "data": data}
    assert signed(api, payload, OTHER_SECRET).status_code == 401
    assert signed(api, payload, SECRET, age_s=400).status_code == 401
    assert signed(api, payload, SECRET, tail=" ").status_code == 401
    assert ok(signed(api, payload, SECRET))["level"] == 1
    assert ok(signed(api, payload, SECRET))["duplicates"] == 1


@pytest.mark.parametrize("signature", ["garbage", "v1,", "v1,a", "v1,a,b", "v1a,AAAA v1"])
def test_a_malformed_signature_is_refused(start, sqlite, signature):
    api, now = start(sqlite, {"feed.secret": SECRET}), str(int(datetime.now(UTC).timestamp()))
    headers = {"webhook-id": "1", "webhook-timestamp": now, "webhook-signature": signature}
    assert (
        api.post("/v1/events", json={}, headers=headers | {"authorization": ""}).status_code == 401
    )


def test_the_previous_key_works_during_a_rotation_and_none_without_a_secret(start, sqlite):
    api = start(sqlite, {"feed.secret": OTHER_SECRET, "feed.previous_secret": SECRET})
    assert signed(api, api.event("A"), SECRET).status_code == 200
    assert signed(start(sqlite), api.event("B"), SECRET).status_code == 401


@pytest.mark.parametrize("secret", ["hunter2", "whsec_c2hvcnQ=", "env:MOVEUP_NO_SUCH_VARIABLE"])
def test_a_weak_or_missing_secret_is_refused_without_repeating_it(start, sqlite, secret):
    with pytest.raises(InputError, match=r"feed\.secret") as refused:
        start(sqlite, {"feed.secret": secret})
    assert secret not in str(refused.value)


@pytest.mark.parametrize(
    "preset, busy, silent", [("fms", 7, [0, 5, 9]), ("emstrack", "HB", ["UK", "WB", "AW"])]
)
def test_a_code_that_tells_no_stage_leaves_a_busy_unit_as_it_is(
    start, sqlite, preset, busy, silent
):
    api = start(sqlite, {"feed.preset": preset})
    api.tell(api.event("A", busy), *(api.event("A", code) for code in silent))
    api.tell(api.event("A", silent[-1]))
    assert api.unit("A")["status"] == "transporting"


@pytest.mark.parametrize(
    "fix, taken",
    [
        ({"accuracy": 9000.0, "attributes": {"approximate": True}}, False),
        ({"accuracy": 501}, False),
        ({"accuracy": 0, "attributes": {"approximate": True}}, False),
        ({"accuracy": 40, "attributes": {"approximate": True}}, True),
        ({"accuracy": 0.0, "attributes": {}}, True),
        ({"accuracy": None, "attributes": None}, True),
    ],
)
def test_a_rough_traccar_fix_is_dropped_with_a_warning(region, fix, taken):
    batch = FeedReader(FeedSettings()).traccar(json.dumps(forwarded(region, 1, **fix)).encode())
    assert (len(batch.events), len(batch.warnings)) == (taken, not taken)


def test_a_rough_position_does_not_cost_an_event_its_status(start, sqlite, region):
    api = start(sqlite, {"feed.accuracy_m": 100})
    assert "metres" in api.tell(api.event("A", zone=1, accuracy_m="good"))["warnings"][0]
    assert "150 m" in api.tell(api.event("A", "dispatched", 2, accuracy_m=150))["warnings"][0]
    assert (api.unit("A")["status"], api.unit("A")["lat"]) == ("dispatched", region.zones.lat[1])


def test_a_body_is_read_in_the_charset_that_it_names(start, sqlite):
    api = start(sqlite)
    for encoding in ("latin-1", "utf-8"):
        body = json.dumps(api.event("Köln 1"), ensure_ascii=False).encode(encoding)
        headers = {"content-type": "text/plain; charset=ISO-8859-1"}
        assert ok(api.post("/v1/events", content=body, headers=headers))["level"] == 1
    assert api.unit("Köln 1")
