"""Answers, history, timers and shadow mode."""

from benchmarks.served import wait_for
from moveup.api.build import build
from moveup_contracts.events import Event, Status
from moveup_service.engine import SHADOW
from moveup_service.store.tokens import Role
from tests.service.kit import metric, ok


def test_the_log_says_who_answered_and_why(api):
    path = f"/v1/moves/{api.free('A', zone=59)['id']}"
    ok(api.post(f"{path}/accept", headers=api.bearer(Role.DISPATCHER, "Bo")))
    answer = ok(api.post(f"{path}/reject", json={"reason": "refuelling"}))
    assert answer["state"] == "rejected"
    assert [(step["state"], step["by"], step["reason"]) for step in answer["history"]] == [
        ("proposed", None, None),
        ("accepted", "Bo", None),
        ("rejected", "Ada", "refuelling"),
    ]
    assert api.read(path) | {"moves": answer["moves"]} == answer
    assert [each["by"] for each in api.read("/v1/actions", limit=2)["actions"]] == ["Ada", "Bo"]


def test_accepting_twice_is_harmless_and_a_closed_move_gets_409(api):
    path = f"/v1/moves/{api.free('A', zone=59)['id']}"
    assert ok(api.post(f"{path}/accept")) == ok(api.post(f"{path}/accept"))
    api.tell(api.event("A", "dispatched"))
    for verb in ("accept", "reject"):
        refused = api.post(f"{path}/{verb}")
        assert (refused.status_code, "superseded" in refused.json()["detail"]) == (409, True)
    assert api.post("/v1/moves/m-99/accept").status_code == 404
    assert api.get("/v1/moves/m-99").status_code == 404


def test_a_move_that_accepts_itself_is_put_down_to_nobody(start, sqlite):
    api = start(sqlite, {"policy.auto_accept": True})
    (step,) = api.read(f"/v1/moves/{api.free('A', zone=59)['id']}")["history"]
    assert (step["state"], step["by"]) == ("accepted", None)


def test_an_order_by_hand_is_committed_in_the_name_of_who_gave_it(api, start, db):
    api.free("A", zone=59)
    api.service.order("Bo", "post", "A to S5", lambda engine, now_s: engine.post("A", "S5", now_s))
    (move,) = start(db).read("/v1/moves", state="accepted")["moves"]
    assert (move["site"], move["history"][-1]["by"]) == ("S5", "Bo")


def test_a_status_set_by_hand_is_an_action_and_not_a_sign_of_the_feed(api, clock):
    api.service.take([("1", Event("A", clock.now_s, Status.OFF_DUTY))], "Bo", from_feed=False)
    action = api.read("/v1/actions")["actions"][0]
    assert (action["by"], action["note"]) == ("Bo", "A: off_duty")
    assert api.read("/v1/state")["feed_silent"]


def test_pages_hold_every_move_once_newest_first(api):
    made = [move["id"] for zone in range(7) for move in api.tell(api.event(f"U{zone}"))["moves"]]
    pages = [api.read("/v1/moves", limit=3)]
    while pages[-1]["next"]:
        pages.append(api.read("/v1/moves", limit=3, cursor=pages[-1]["next"]))
    assert [move["id"] for page in pages for move in page["moves"]] == made[::-1]
    assert {move["unit"] for move in api.read("/v1/moves", unit="U3")["moves"]} == {"U3"}


def test_a_move_expires_without_an_event(api, clock):
    path = f"/v1/moves/{api.free('A', zone=59)['id']}"
    clock.now_s += 301
    assert api.post(f"{path}/accept").status_code == 409
    with api:
        wait_for(lambda: api.read(path)["state"] == "expired")
    assert metric(api, "moveup_moves_total", kind="return", state="expired") == 1


def test_a_period_changes_without_an_event(start, db, region, clock):
    periods = [{"name": "morning", "start": "06:00"}, {"name": "afternoon", "start": "12:01"}]
    region = region.changed({"periods": periods})
    tables = build(region).model_copy(deep=True)
    tables.of("morning").levels[0][0], tables.of("afternoon").levels[0][0] = "S1", "S2"
    with start(db, region=region, tables=tables) as api:
        assert api.free("A", zone=59)["site"] == "S1"
        clock.now_s += 60
        wait_for(lambda: api.unit("A")["site"] == "S2")
        assert api.read("/v1/state")["period"] == "afternoon"


def test_with_the_events_clock_only_events_move_the_time(start, db):
    api = start(db, clock=None)
    path = f"/v1/moves/{api.free('A', zone=59)['id']}"
    api.service.keep_time()
    api.tell(api.event("B", None, after_s=-1_000))
    assert start(db, clock=None).read("/v1/state")["time"] == "2026-03-02T12:00:00Z"
    assert api.read(path)["state"] == "proposed"
    api.tell(api.event("B", None, after_s=86_400))
    assert api.read(path)["state"] == "expired"


def test_shadow_mode_records_advice_but_neither_sends_nor_assumes_it(start, db, receiver):
    settings = {"webhooks": [receiver.settings()]}
    with start(db, settings, mode=SHADOW) as api:
        move = api.free("A", zone=59)
        assert api.read(f"/v1/moves/{move['id']}")["site"] == move["site"]
        assert api.unit("A")["site"] is None
        assert api.read("/v1/state")["shadow"]
    with start(db, settings) as live:
        own = live.free("B", zone=58)
        wait_for(lambda: own["id"] in [message["data"]["id"] for message in receiver.taken])
    sent = [(message["data"]["id"], message["type"]) for message in receiver.taken]
    assert (move["id"], "move.proposed") not in sent
