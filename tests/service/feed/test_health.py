"""The feed's health, other vehicles, and alerts."""

import pytest

from benchmarks.served import wait_for
from moveup_service import views
from tests.service.kit import metric, ok


def kinds(api):
    return [alert["kind"] for alert in api.read("/v1/state")["alerts"] if alert["unit"] is None]


def test_fixes_do_not_make_a_dead_status_feed_look_live(start, sqlite, clock):
    api = start(sqlite)
    api.tell(api.event("A", "on_break"))
    clock.now_s += 700
    api.tell(api.event("A", None))
    state = api.read("/v1/state")
    assert (state["feed_silent"], state["position_silence_s"]) == (True, 0)
    assert (kinds(api), metric(api, "moveup_feed_silence_seconds")) == (["feed_silent"], 700)
    clock.now_s += 700
    api.tell(api.event("A", "off_duty"))
    assert kinds(api) == ["positions_silent"]
    assert metric(api, "moveup_alerts", kind="positions_silent") == 1


def test_a_feed_without_trackers_that_repeats_old_statuses_raises_nothing(start, sqlite, clock):
    api = start(sqlite)
    event = api.event("A", "off_duty")
    for repeat in range(4):
        api.tell(event | {"id": repeat})
        assert kinds(api) == []
        clock.now_s += 500


@pytest.mark.parametrize("repeats", [None, "at its own time", "at the time of the change"])
def test_a_backlog_gives_one_set_of_cards_when_it_is_over(start, sqlite, clock, repeats):
    api = start(sqlite)
    api.tell(first := api.event("X", "off_duty", after_s=-10))
    clock.now_s += 1_300
    backlog = [
        api.event(
            f"U{step % 5}", "dispatched" if step // 5 % 2 == 0 else "available", 59, step - 1_200
        )
        for step in range(20)
    ]
    for event in backlog:
        assert api.tell(event)["moves"] == []
        if repeats:
            time = (event if repeats == "at its own time" else first)["time"]
            assert api.tell(first | {"id": f"again {event['id']}", "time": time})["moves"] == []
        clock.now_s += 0.1
        api.service.keep_time()
    assert kinds(api) == ["feed_silent", "feed_lagging"]
    clock.now_s += 3
    start(sqlite).service.keep_time()
    assert sorted(move["unit"] for move in api.read("/v1/moves")["moves"]) == [
        f"U{unit}" for unit in range(5)
    ]
    api.tell(api.event("U0", "dispatched"))
    assert kinds(api) == []


def test_a_current_status_ends_a_backlog_and_a_feed_that_stays_late_gets_advice(
    start, sqlite, clock
):
    api = start(sqlite)
    for unit in "AB":
        api.tell(api.event(unit, "dispatched", after_s=-900))
    assert api.tell(api.event("A", zone=59, after_s=-800))["moves"] == []
    assert [move["unit"] for move in api.tell(api.event("B", "on_scene"))["moves"]] == ["A"]
    advised = []
    for second in range(40):
        clock.now_s += 1
        advised.append(bool(api.tell(api.event(f"U{second}", zone=59, after_s=-800))["moves"]))
    assert [second for second, moved in enumerate(advised) if moved] == [0, 31]


def test_other_vehicles_are_dropped_before_their_fields_are_judged(start, sqlite):
    api = start(sqlite, {"feed.units": r"M\d+"})
    engine = {"unit": "E7", "status": "pumping", "lat": "?"}
    cloud = {"specversion": "1.0", "subject": "M1 car", "data": {}}
    answer = api.tell(engine, api.event("M1", "dispatched"), cloud)
    assert (answer["ignored"], [unit["id"] for unit in api.read("/v1/state")["units"]]) == (
        2,
        ["M1"],
    )
    assert ok(api.post("/v1/traccar", json={"device": {"uniqueId": "E7"}}))["ignored"] == 1
    assert metric(api, "moveup_events_total", result="ignored") == 3
    refused = api.post("/v1/events", json=[engine, api.event("M1", after_s=9_000)])
    assert refused.json()["errors"][0]["index"] == 1


def test_an_alert_goes_once_to_the_stream_and_to_webhooks_that_ask(start, db, clock, receiver):
    settings = {"webhooks": [receiver.settings(), receiver.settings(name="desk", alerts=True)]}
    with start(db, settings) as api, start(db, settings):
        api.tell(api.event("A", "off_duty"))
        seen = api.read("/v1/state")["sequence"]
        clock.now_s += 700
        wait_for(lambda: receiver.taken)
        change = views.change_since(api.service.replica, seen)
        assert (change.sequence, [each.kind for each in change.alerts]) == (
            seen + 1,
            ["feed_silent"],
        )
        api.tell(api.event("A", "off_duty"))
        sent = "/v1/webhooks/desk/deliveries"
        wait_for(lambda: len(api.read(sent, state="delivered")["deliveries"]) == 2)
    assert receiver.types() == ["alert.raised", "alert.cleared"]
    assert receiver.taken[0]["data"] == change.alerts[0].model_dump(mode="json")


@pytest.mark.parametrize("field", ["site", "home", "shift_end", "secondary_status"])
def test_an_empty_detail_loses_no_status(start, sqlite, field):
    api = start(sqlite)
    assert api.tell(api.event("A", "available", **{field: " "}))["level"] == 1
