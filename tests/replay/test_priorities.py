"""Dispatching by priorities and classes."""

from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.roster import Crew, Shift
from moveup_contracts.tables import Tables
from moveup_replay.calls import completed, generated_calls
from moveup_replay.simulate import simulate
from tests.replay.test_simulator import calls
from tests.service.engine.towns import HOP_S, nested, road, table

CREWS = [Crew("A", "S5", unit_class="ALS"), Crew("B", "S0", unit_class="BLS")]


def replayed(priorities, rows, codes, roster=CREWS, **settings):
    region = road(6, {"priorities": priorities} | settings, roster=roster)
    trace = calls(region, *rows, priority=np.array(list(codes), object))
    return simulate(region, nested([0, 5]), trace, "static")


def test_a_call_gets_the_class_that_it_needs_or_prefers_however_far():
    priorities = [{"name": "1", "needs": "ALS"}, {"name": "2"}, {"name": "3", "prefers": "BLS"}]
    rows = (0, 0, 0, 0), (9_000, 1, 0, 0), (18_000, 5, 0, 0), (27_000, 0, 0, 0)
    records = replayed(priorities, rows, "123?")
    assert [records.unit_class[unit] for unit in records.unit] == ["ALS", "BLS", "BLS", "ALS"]
    assert records.drive_s.tolist() == [5 * HOP_S, HOP_S, 5 * HOP_S, 5 * HOP_S]
    assert records.start_site.tolist() == [5, 0, 0, 5]


def test_a_call_that_waits_for_its_class_holds_up_no_other():
    rows = (0, 5, 1_000, 0), (10, 5, 0, 0), (20, 0, 0, 0)
    records = replayed([{"name": "1", "needs": "ALS"}, {"name": "2"}], rows, "112")
    assert records.wait_s.tolist() == [0, 990, 0]


def test_a_reserve_is_kept_for_the_urgent_calls():
    rows = (0, 5, 1_000, 0), (10, 0, 0, 0), (20, 0, 100, 0)
    records = replayed([{"name": "1"}, {"name": "3", "reserve": 1}], rows, "331")
    assert records.wait_s.tolist() == [0, 990, 0]


@pytest.mark.parametrize(("start", "delay_s"), [("call", 330), ("dispatch", 30), ("en_route", 0)])
def test_a_priority_has_its_own_delays_and_speed_on_the_stated_clock(start, delay_s):
    slow = {"name": "3", "sirens": False, "dispatch_s": 300, "chute_s": 30}
    settings = {"response.clock_start": start, "response.relocation_factor": 1.5}
    records = replayed([{"name": "1"}, slow], [(0, 2, 0, 0)], "3", **settings)
    for times_s in (records.response_s, records.expected_s):
        assert times_s.tolist() == [delay_s + 1.5 * 2 * HOP_S]
    assert records.best_s.tolist() == [delay_s]


def test_a_priority_that_no_crew_can_ever_take_is_refused():
    roster = [replace(CREWS[1], shifts=(Shift(time(0), time(12)),))]
    with pytest.raises(InputError, match="priority '1' would wait for ever"):
        replayed([{"name": "1", "needs": "ALS"}], [(0, 0, 0, 0)], "1", roster)


def test_generated_calls_and_units_follow_the_shares_and_classes():
    priorities = [{"name": "1", "share": 0.2, "on_scene_s": 100}, {"name": "2", "on_scene_s": 900}]
    periods = [
        {"name": "day", "start": "08:00", "classes": {"ALS": 1, "BLS": 3}},
        {"name": "night", "start": "20:00", "classes": {"ALS": 2}},
    ]
    region = road(6, {"priorities": priorities, "periods": periods, "calls.per_hour": 1})
    trace = completed(generated_calls(region, 5_000), region)
    urgent = trace.priority == "1"
    assert urgent.mean() == pytest.approx(0.2, abs=0.02)
    assert trace.on_scene_s[urgent].mean() == pytest.approx(100, rel=0.1)
    tables = Tables(tables=[table([0, 2, 3, 5], period=each["name"]) for each in periods])
    records = simulate(region, tables, trace.where(np.arange(5_000) < 500), "static")
    als = np.array(records.unit_class) == "ALS"
    assert records.duty_s[als].sum() / records.duty_s[~als].sum() == pytest.approx(1, rel=0.1)
