"""The benchmarks take the city as the truth, so it has to keep its own rules."""

import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.city.calls import draw_calls
from benchmarks.city.city import Crew
from benchmarks.city.history import unadvised
from benchmarks.city.riverton import riverton
from benchmarks.city.simulation import simulate


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    return riverton(tmp_path_factory.mktemp("riverton"))


def test_each_call_gets_a_unit_that_is_free_on_duty_and_of_the_class_it_needs(city):
    outcome = unadvised(city, range(1))
    assert sorted(r.call.id for r in outcome.responses if r.first) == [c.id for c in outcome.calls]
    assert np.isnan(outcome.response_s()).tolist() == [bool(c.cancelled_at) for c in outcome.calls]
    assert all(r.call.priority.needs in (None, r.unit_class) for r in outcome.responses)
    for crew in city.crews:
        times_s = [each.times_s for each in outcome.responses if each.unit == crew.unit]
        assert all(last["available"] <= then["dispatched"] for last, then in pairwise(times_s))
        for hour in (city.hour(each["dispatched"]) for each in times_s):
            into_shift = [
                ((hour - 24 * d - s.start_h) % 168, s) for s in crew.shifts for d in s.days
            ]
            assert any(hours < shift.hours for hours, shift in into_shift)


def test_one_unit_at_one_address_queues_as_lindleys_recursion_says(city):
    home = city.stations[0]
    alone = replace(
        city,
        crews=[Crew("only", "MEDIC", home)],
        posts=(),
        calls_per_hour=np.full(168, 2),
        outages_per_day=1e-9,
    )
    same = {"place": home, "priority": city.priorities[1], "handling_s": 60}
    calls = [
        replace(call, **same, hospital=None, cancelled_at=None, luck=call.luck[:1])
        for call in draw_calls(alone, range(1), seed=0)
    ]
    expected_s, free_s = [], 0
    for call in calls:
        arrives_s = max(free_s, call.time_s + 60) + 35 * call.luck[0].chute
        free_s = arrives_s + call.priority.on_scene_s * call.luck[0].on_scene
        expected_s.append(arrives_s - call.time_s)
    assert max(expected_s) > 1_800
    assert simulate(alone, range(1), calls, 0).response_s() == pytest.approx(expected_s, abs=0.01)


def test_the_city_shares_no_code_with_moveup():
    script = "import sys, benchmarks.city.targets; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "benchmarks.city.simulation" in modules
    assert [name for name in modules if name.startswith("moveup")] == []
