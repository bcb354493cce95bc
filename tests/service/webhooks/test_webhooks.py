"""The outbox."""

import threading
import time
from itertools import pairwise

import pytest
from standardwebhooks import Webhook

from benchmarks.served import wait_for
from moveup_contracts.errors import InputError
from moveup_service.webhooks.message import reply_of
from tests.service.kit import OTHER_SECRET, Receiver, metric, ok

DELIVERIES, RESEND = "/v1/webhooks/cad/deliveries", "/v1/webhooks/cad/resend"


def failed(api):
    return api.read(DELIVERIES)["deliveries"]


def test_each_state_of_a_move_is_sent_signed_with_both_keys(start, db, receiver):
    with start(db, {"webhooks": [receiver.settings(previous_secret=OTHER_SECRET)]}) as api:
        move = api.free("A", zone=59)
        ok(api.post(f"/v1/moves/{move['id']}/accept"))
        wait_for(lambda: len(receiver.taken) == 2)
        api.tell(api.event("A", "dispatched"))
        wait_for(lambda: len(receiver.taken) == 3)
    assert receiver.types() == ["move.proposed", "move.accepted", "move.superseded"]
    first = receiver.taken[0]
    assert Webhook(OTHER_SECRET).verify(first["body"], first["headers"])["data"] == move


def test_a_failure_is_retried_with_back_off_and_holds_up_only_its_own_unit(start, db, receiver):
    def own():
        return [message for message in receiver.attempts if message["data"]["unit"] == "A"]

    receiver.answer = lambda message: 500 if message["data"]["unit"] == "A" else 204
    with start(db, {"webhooks": [receiver.settings(retry_s=0.2, max_retry_s=1)]}) as api:
        ok(api.post(f"/v1/moves/{api.free('A', zone=59)['id']}/accept"))
        api.free("B", zone=58)
        wait_for(lambda: receiver.taken and len(own()) >= 4)
        assert len({message["headers"]["webhook-id"] for message in own()}) == 1
        assert own()[3]["at_s"] - own()[2]["at_s"] >= 0.8 * 0.2 * 2**2
        assert metric(api, "moveup_outbox_age_seconds", endpoint="cad") > 1
        receiver.answer = lambda message: 204
        wait_for(lambda: metric(api, "moveup_outbox_pending", endpoint="cad") == 0)
    numbers = [message["sequence"] for message in own()]
    assert numbers == sorted(numbers)


def test_an_endpoint_that_hangs_delays_no_decision_and_no_other(start, db, receiver, stack):
    stuck, release = Receiver(), threading.Event()
    stack.callback(stuck.down)
    stack.callback(release.set)
    stuck.answer = lambda message: release.wait() and 204
    endpoints = [stuck.settings(name="stuck", timeout_s=60), receiver.settings()]
    with start(db, {"webhooks": endpoints}) as api:
        api.free("A", zone=59)
        wait_for(lambda: stuck.attempts)
        move = api.free("B", zone=58)
        wait_for(lambda: move in [message["data"] for message in receiver.taken])
        assert not stuck.taken
        release.set()


def test_advice_that_ran_out_while_the_service_was_down_is_not_sent_as_live(
    start, db, receiver, clock
):
    settings = {"webhooks": [receiver.settings()]}
    start(db, settings).free("A", zone=59)
    clock.now_s += 301
    with start(db, settings):
        wait_for(lambda: len(receiver.taken) >= 2)
    assert receiver.types()[:2] == ["move.outdated", "move.expired"]
    assert receiver.taken[0]["data"]["state"] == "expired"


def test_a_delivery_that_was_given_up_is_listed_and_can_be_sent_again(start, db, receiver):
    receiver.answer = lambda message: (307, {"location": receiver.settings()["url"]})
    with start(db, {"webhooks": [receiver.settings(give_up_s=0.001)]}) as api:
        move = api.free("A", zone=59)
        (delivery,) = wait_for(lambda: failed(api))
        assert (delivery["move"], delivery["error"]) == (move, "it answered 307")
        assert len(receiver.attempts) == 1
        assert metric(api, "moveup_outbox_failed", endpoint="cad") == 1
        receiver.answer = lambda message: 204
        ok(api.post(f"/v1/moves/{move['id']}/accept"))
        wait_for(lambda: receiver.taken)
        assert api.post(RESEND, params={"delivery": "msg_0"}).status_code == 404
        assert ok(api.post(RESEND, params={"delivery": delivery["id"]})) == {"resent": 1}
        wait_for(lambda: len(receiver.taken) == 2)
    assert receiver.types() == ["move.accepted", "move.outdated"]
    assert receiver.taken[1]["headers"]["webhook-id"] == delivery["id"]


def test_410_disables_an_endpoint_until_an_admin_resends(start, db, receiver):
    receiver.answer = lambda message: 410
    with start(db, {"webhooks": [receiver.settings()]}) as api:
        move = api.free("A", zone=59)
        wait_for(lambda: metric(api, "moveup_endpoint_disabled", endpoint="cad"))
        ok(api.post(f"/v1/moves/{move['id']}/reject"))
        wait_for(lambda: len(failed(api)) == 2)
        assert len(receiver.attempts) == 1
        receiver.answer = lambda message: 204
        assert ok(api.post(RESEND)) == {"resent": 2}
        wait_for(lambda: len(receiver.taken) == 2)
    assert receiver.types() == ["move.outdated", "move.rejected"]


def test_an_endpoint_that_is_down_is_tried_with_one_delivery_at_a_time(start, sqlite, receiver):
    receiver.answer = lambda message: 503
    with start(sqlite, {"webhooks": [receiver.settings(retry_s=0.2)]}) as api:
        moves = api.tell(*(api.event(f"U{zone}", zone=zone) for zone in range(30)))["moves"]
        wait_for(lambda: len(receiver.attempts) >= 18)
        assert receiver.attempts[17]["at_s"] - receiver.attempts[16]["at_s"] >= 0.2
        receiver.answer = lambda message: 204
        wait_for(lambda: len(receiver.taken) >= len(moves))


def test_retry_after_is_honoured(start, db, receiver):
    answers = iter([(429, {"retry-after": "1"})])
    receiver.answer = lambda message: next(answers, 204)
    with start(db, {"webhooks": [receiver.settings()]}) as api:
        api.free("A", zone=59)
        wait_for(lambda: receiver.taken)
    assert receiver.attempts[1]["at_s"] - receiver.attempts[0]["at_s"] >= 1


def test_a_429_without_retry_after_slows_the_whole_endpoint_more_and_more(start, sqlite, receiver):
    receiver.answer = lambda message: 429
    with start(sqlite, {"webhooks": [receiver.settings(retry_s=0.1, max_retry_s=1)]}) as api:
        moves = api.tell(*(api.event(f"U{zone}", zone=zone) for zone in range(20)))["moves"]
        wait_for(lambda: len(receiver.attempts) >= 11)
        receiver.answer = lambda message: 204
        wait_for(lambda: len(receiver.taken) >= len(moves))
    gaps_s = [b["at_s"] - a["at_s"] for a, b in pairwise(receiver.attempts[7:11])]
    assert all(gap_s >= 0.1 * 2**turn for turn, gap_s in enumerate(gaps_s))


@pytest.mark.parametrize("zone", ["WEST+8", "EAST-9"])
@pytest.mark.parametrize(
    "form", ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %e %H:%M:%S %Y"]
)
def test_each_form_of_an_http_date_is_in_gmt(monkeypatch, form, zone):
    in_a_minute = time.strftime(form, time.gmtime(time.time() + 60))
    try:
        with monkeypatch.context() as patched:
            patched.setenv("TZ", zone)
            time.tzset()
            assert 30 < reply_of(503, in_a_minute).pause_s <= 60
    finally:
        time.tzset()


def test_retry_after_may_be_nonsense():
    texts = "soon", "-5", "nan", "9" * 5_000, "1.5"
    assert [reply_of(503, text).pause_s for text in texts] == [0, 0, 0, 3_600, 1.5]


def test_two_replicas_send_each_message_once_and_in_order(start, db, receiver):
    settings = {"webhooks": [receiver.settings(timeout_s=60)]}
    with start(db, settings) as one, start(db, settings) as other:
        for turn in range(20):
            api = (one, other)[turn % 2]
            api.tell(api.event(f"U{turn % 5}", ("available", "dispatched")[turn // 5 % 2], turn))
        wait_for(lambda: metric(one, "moveup_outbox_pending", endpoint="cad") == 0)
        steps = sum(len(move["history"]) for move in one.read("/v1/moves")["moves"])
    assert len(receiver.taken) == steps
    for unit in range(5):
        own = [each["sequence"] for each in receiver.taken if each["data"]["unit"] == f"U{unit}"]
        assert own == sorted(set(own))


def test_endpoints_need_names_of_their_own_and_web_addresses(start, sqlite, receiver):
    with pytest.raises(InputError, match="a name of its own"):
        start(sqlite, {"webhooks": [receiver.settings(), receiver.settings()]})
    with pytest.raises(InputError, match=r"webhooks\.0\.url"):
        start(sqlite, {"webhooks": [receiver.settings(url="127.0.0.1/hook")]})
