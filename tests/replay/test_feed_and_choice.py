"""Replays with an untidy feed, and with the engine's choice of unit."""

import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.events import Event, Status
from moveup_replay.calls import completed, generated_calls
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions
from moveup_replay.untidy_feed import FeedHabits, UntidyFeed
from tests.replay.test_simulator import calls
from tests.service.engine.towns import nested, road


class Heard:
    def __init__(self):
        self.events = []

    def send(self, events, now_s):
        self.events += [(now_s, event) for event in events]
        return []


def busy_road(count):
    region = road(6, {"fleet.units": 4, "fleet.busy_fraction": 0.3})
    return region, nested([1, 4, 2, 5]), completed(generated_calls(region, count), region)


def test_the_stated_shares_of_events_are_lost_and_late():
    heard, wakes = Heard(), []
    habits = FeedHabits(lost_share=0.1, late_share=0.3, late_s=50)
    feed = UntidyFeed(heard, habits, 0, wakes.append)
    feed.send([Event(f"U{unit}", 0, Status.AVAILABLE) for unit in range(4_000)], 0)
    for time_s in sorted(wakes):
        feed.send([], time_s)
    delays_s = np.array([now_s - event.time_s for now_s, event in heard.events])
    assert len(delays_s) / 4_000 == pytest.approx(0.9, abs=0.015)
    assert (delays_s > 0).mean() == pytest.approx(0.3, abs=0.02)
    assert delays_s[delays_s > 0].mean() == pytest.approx(50, rel=0.1)


def test_repeats_of_an_unchanged_status_change_no_response():
    region, tables, trace = busy_road(60)
    repeating = Conditions(feed=FeedHabits(repeat_s=120))
    clean, untidy = (simulate(region, tables, trace, "table", c) for c in (Conditions(), repeating))
    assert untidy.response_s == pytest.approx(clean.response_s)


@pytest.mark.parametrize("reject_share", [0, 0.1])
def test_crews_that_ignore_every_move_make_none(reject_share):
    deaf = Conditions(reject_share, feed=FeedHabits(ignore_share=1))
    records = simulate(*busy_road(50), "table", deaf)
    assert {move.followed for move in records.moves} == {False}
    assert records.empty_s.sum() == 0


@pytest.mark.parametrize("policy", ["dmexclp", "table"])
def test_every_call_is_served_whatever_the_feed_does(policy):
    habits = FeedHabits(repeat_s=600, fix_s=600, late_share=0.4, lost_share=0.3, ignore_share=0.3)
    conditions = Conditions(0.2, 3, habits, choose_units=True)
    assert np.isfinite(simulate(*busy_road(150), policy, conditions).response_s).sum() == 150


def test_a_misspelt_habit_is_named():
    with pytest.raises(InputError, match="lost_share"):
        FeedHabits.of({"lost_shar": 0.1})


def test_advice_keeps_the_only_als_unit_from_a_call_that_can_do_without():
    urgent = {"name": "1", "needs": "ALS", "weight": 6}
    settings = {"priorities": [urgent, {"name": "2", "threshold_s": 3_600}]}
    region = road(6, settings | {"fleet.classes": {"ALS": 1, "BLS": 1}, "fleet.busy_fraction": 0.4})
    trace = calls(region, (0, 2, 0, 0), priority=np.array(["2"], object))
    sent = [
        (records := simulate(region, nested([2, 5]), trace, "static", each)).unit_class[
            records.unit[0]
        ]
        for each in (Conditions(), Conditions(choose_units=True))
    ]
    assert sent == ["ALS", "BLS"]
