"""The agency as it is: its chance, its other load, and its habit of posting."""

import numpy as np
import pytest
from scipy.special import ndtr

from moveup_contracts.spread import PERCENTILES
from moveup_contracts.trace import Trace
from moveup_contracts.week import hours_of_week
from moveup_replay.calls import completed, generated_calls
from moveup_replay.simulate import simulate
from tests.replay.test_simulator import HOUR, calls
from tests.service.engine.towns import HOP_S, MONDAY, nested, road

BY_DAY = [[1] * 12 + [3] * 12]


def hourly(region, count, zone=0):
    trace = Trace.of(MONDAY + HOUR * np.arange(count, dtype=float), zone=np.full(count, zone))
    return completed(trace, region)


def test_delays_vary_by_their_spread_about_their_mean():
    even = {"response.dispatch_s": 100, "response.dispatch_spread": PERCENTILES}
    region = road(1, even | {"calls.on_scene_s": 50, "calls.on_scene_spread": PERCENTILES})
    trace = hourly(region, 2_000)
    handling_s = simulate(region, nested([0]), trace, "static").handling_s
    assert np.percentile(handling_s, [10, 50, 100]) == pytest.approx([20, 100, 200], abs=6)
    assert np.percentile(trace.on_scene_s, [10, 50, 100]) == pytest.approx([10, 50, 100], abs=3)


def test_traffic_and_calls_follow_the_hour():
    region = road(3, {"fleet.units": 1, "week": {"traffic": BY_DAY, "calls": BY_DAY}})
    trace = calls(region, (11 * HOUR, 2, 0, 0), (13 * HOUR, 2, 0, 0))
    assert simulate(region, nested([0]), trace, "static").drive_s.tolist() == [2 * HOP_S, 6 * HOP_S]
    hour = hours_of_week("UTC").values(generated_calls(region, 5_000).time_s) % 24
    assert (hour >= 12).mean() == pytest.approx(0.75, abs=0.02)


def test_cancelled_calls_and_second_units_cost_their_stated_time():
    load = {"cancelled_fraction": 0.25, "cancelled_s": 200, "second_units": 0.5}
    load |= {"second_unit_s": 400, "on_scene_s": 600, "transport_fraction": 0}
    region = road(1, {"calls": load, "fleet.units": 4})
    records = simulate(region, nested([0] * 4), hourly(region, 3_000), "static")
    mean_s = 0.75 * 600 + 0.25 * 200 + 0.5 * 400
    assert records.busy_s.sum() / 3_000 == pytest.approx(mean_s, rel=0.04)
    assert region.job_s(region.periods[0], np.zeros(1)) == pytest.approx([mean_s])


def test_a_lone_unit_is_out_of_service_for_the_stated_share_of_calls():
    quick = {"calls.on_scene_s": 0, "calls.transport_fraction": 0, "fleet.units": 1}
    region = road(1, quick | {"fleet.out_of_service": [0.2], "fleet.out_of_service_s": 900})
    wait_s = simulate(region, nested([0]), hourly(region, 2_000), "static").wait_s
    assert (wait_s > 0).mean() == pytest.approx(0.2, abs=0.025)


@pytest.mark.parametrize(("keep_filled", "hops"), [(0, 4), (1, 0)])
def test_a_waiting_unit_moves_up_only_to_a_post_that_is_kept_filled(keep_filled, hops):
    habit = {"habit": "posts", "posts": [["S1", "S5", "gone"]], "keep_filled": keep_filled}
    region = road(6, {"fleet.units": 2, "as_is": habit})
    trace = calls(region, (0, 1, 0, 0), (2 * HOUR, 1, 9 * HOUR, 0), (4 * HOUR, 1, 0, 0))
    records = simulate(region, nested([2, 3]), trace, "as_is")
    assert records.drive_s[1:].tolist() == [0, hops * HOP_S]


def test_of_two_units_that_go_together_the_first_to_arrive_stops_the_clock():
    pair = {"second_units": 1, "second_along": 1, "second_unit_s": 1, "on_scene_s": 0}
    pair |= {"transport_fraction": 0}
    region = road(2, {"calls": pair, "fleet.units": 2, "travel.noise": 0.3})
    drive_s = simulate(region, nested([0, 0]), hourly(region, 1_500, 1), "static").drive_s
    least_of_two = 2 * ndtr(-0.3 / np.sqrt(2))  # for two lognormal factors with a mean of 1
    assert drive_s.mean() == pytest.approx(HOP_S * least_of_two, rel=0.02)
