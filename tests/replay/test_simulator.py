from dataclasses import replace
from datetime import time
from math import exp, factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moveup_contracts.roster import Crew, Shift
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_contracts.travel import NO_ROUTE_S
from moveup_replay.calls import completed, generated_calls
from moveup_replay.scores import score
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions
from tests.service.engine.towns import HOP_S, MONDAY, nested, road, table

HOUR = 3600
DELAYS = {"response.dispatch_s": 120, "response.chute_s": 60, "fleet.units": 1}


def calls(region, *rows, **columns):
    """Each row is seconds after Monday midnight, zone, seconds on scene, and the handover."""
    after_s, zone, on_scene_s, handover_s = np.array(rows, float).T
    trace = Trace.of(
        MONDAY + after_s,
        zone=zone.astype(int),
        on_scene_s=on_scene_s,
        handover_s=handover_s,
        **columns,
    )
    return completed(trace, region)


@pytest.mark.parametrize(("units", "load"), [(1, 0.5), (3, 2.0)])
def test_one_site_without_travel_is_an_mmc_queue(units, load):
    rates = {"calls.per_hour": load * 6, "calls.on_scene_s": 600, "calls.transport_fraction": 0}
    region = road(1, rates | {"fleet.units": units})
    trace = completed(generated_calls(region, 60_000), region)
    records = simulate(region, nested([0] * units), trace, "static")
    result = score(region, trace, records, records)

    last = load**units / factorial(units) * units / (units - load)
    erlang_c = last / (sum(load**k / factorial(k) for k in range(units)) + last)
    drain = (units - load) / 600
    assert result.queued == pytest.approx(erlang_c, abs=0.015)
    assert result.mean_response_s == pytest.approx(erlang_c / drain, rel=0.07)
    assert result.on_time == pytest.approx(1 - erlang_c * exp(-drain * HOP_S), abs=0.015)
    assert result.busy_fraction == pytest.approx(load / units, abs=0.01)


def test_a_parked_unit_needs_the_chute_time_and_one_on_the_road_does_not():
    region = road(6, DELAYS)
    free_s = 60 + 4 * HOP_S + 100  # in Z4, and then on its way home to S0
    trace = calls(region, (0, 4, 100, 0), (free_s + 2 * HOP_S, 3, 0, 0))
    records = simulate(region, nested([0]), trace, "static")
    assert records.response_s.tolist() == [120 + 60 + 4 * HOP_S, 120 + HOP_S]
    assert records.empty_s.tolist() == [2 * HOP_S]


def test_the_fastest_unit_is_sent():
    region = road(6, DELAYS | {"fleet.units": 2})
    records = simulate(region, nested([0, 5]), calls(region, (0, 3, 0, 0)), "static")
    assert (records.unit.tolist(), records.response_s.tolist()) == ([1], [180 + 2 * HOP_S])


def test_a_waiting_call_is_taken_from_the_hospital():
    region = road(6, DELAYS | {"travel.transport_factor": 2})
    trace = calls(region, (0, 2, 100, 500), (10, 1, 0, 0))
    busy_s = 60 + 100 + 2 * (2 * HOP_S) + 500
    records = simulate(region, nested([2]), trace, "static")
    assert records.response_s.tolist() == [180, 120 + (busy_s - 10) + HOP_S]


@pytest.mark.parametrize(("order", "waits"), [([], [0, 190, 80]), (["3", "1"], [0, 90, 180])])
def test_the_most_urgent_waiting_call_goes_first(order, waits):
    region = road(1, {"fleet.units": 1, "calls.priorities": order})
    rows = (0, 0, 100, 0), (10, 0, 100, 0), (20, 0, 100, 0)
    trace = calls(region, *rows, priority=np.array(["2", "3", "1"], object))
    assert simulate(region, nested([0]), trace, "static").wait_s.tolist() == waits


def test_a_relocation_waits_for_its_delay_and_is_driven_without_sirens():
    slow = {"response.relocation_delay_s": 180, "response.relocation_factor": 2, "fleet.units": 2}
    region = road(6, slow)
    trace = calls(region, (0, 0, 9 * HOUR, 0), (180 + 2 * HOP_S, 0, 0, 0))
    assert simulate(region, nested([0, 4]), trace, "table").response_s.tolist() == [0, 3 * HOP_S]


def test_calls_wait_for_a_break_to_end_and_for_the_next_shift():
    shift = Shift(time(8), time(16), breaks=((time(12), time(13)),))
    region = road(1, roster=[Crew("A", "S0", (shift,))])
    rows = (
        (7 * HOUR, 0, 0, 0),
        (12.5 * HOUR, 0, 0, 0),
        (15.5 * HOUR, 0, HOUR, 0),
        (17 * HOUR, 0, 0, 0),
    )
    records = simulate(region, nested([0]), calls(region, *rows), "static")
    assert records.wait_s == pytest.approx([HOUR, HOUR / 2, 0, 15 * HOUR], abs=0.01)
    assert records.duty_s == pytest.approx([8.5 * HOUR], abs=0.01)  # it finishes its call


def test_the_fleet_follows_the_periods_without_moving_those_who_stay():
    periods = [
        {"name": "day", "start": "08:00", "units": 3},
        {"name": "night", "start": "20:00", "units": 1},
    ]
    region = road(6, {"periods": periods})
    tables = Tables(tables=[table([0, 2, 5], period="day"), table([2], period="night")])
    records = simulate(region, tables, calls(region, (0, 2, 0, 0), (48 * HOUR, 2, 0, 0)), "static")
    assert records.duty_s.sum() == pytest.approx(2 * 12 * (3 + 1) * HOUR, abs=1)
    assert [move for move in records.moves if move.kind == "relocation"] == []


def test_a_call_that_no_road_leads_to_is_counted_as_skipped():
    region = road(2, seconds=np.array([[0, NO_ROUTE_S], [NO_ROUTE_S, 0]]))
    region = replace(region, sites=replace(region.sites, node=np.array([0, 0])))
    trace = calls(region, (0, 0, 0, 0), (1, 1, 0, 0))
    assert (len(trace), trace.skipped) == (1, {"no route to its zone": 1})


def test_noisy_drives_keep_their_mean():
    region = road(2, {"fleet.units": 1, "travel.noise": 0.3})
    trace = calls(region, *((call * HOUR, 1, 0, 0) for call in range(4000)))
    response_s = simulate(region, nested([0]), trace, "static").response_s
    assert response_s.mean() == pytest.approx(HOP_S, rel=0.02)
    assert np.log(response_s).std() == pytest.approx(0.3, rel=0.05)


def test_the_stated_share_of_moves_is_rejected():
    region = road(6, {"fleet.units": 4, "fleet.busy_fraction": 0.3})
    trace = completed(generated_calls(region, 2000), region)
    moves = simulate(region, nested([1, 4, 2, 5]), trace, "table", Conditions(0.2)).moves
    assert np.mean([not move.followed for move in moves]) == pytest.approx(0.2, abs=0.025)


@settings(max_examples=10)
@given(st.integers(0, 99), st.sampled_from([0, 0.5, 3]), st.sampled_from([0, 0.2]))
def test_lookahead_never_exceeds_its_budget(seed, budget, reject_share):
    region = road(8, {"fleet.units": 4, "fleet.busy_fraction": 0.4, "policy.moves_per_day": budget})
    trace = completed(generated_calls(region, 300, seed), region, seed)
    records = simulate(region, nested([1, 6, 3, 4]), trace, "lookahead", Conditions(reject_share))
    assert budget / 10 <= score(region, trace, records, records).moves_per_unit_day <= budget
