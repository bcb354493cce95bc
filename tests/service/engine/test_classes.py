"""Priorities and classes. On the road a unit covers its own zone and its neighbours."""

import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.policies import POLICIES
from moveup_contracts.roster import Crew
from moveup_contracts.tables import Table, Tables, Tier
from moveup_service.engine import Engine, must_wait, unit_sent
from tests.service.engine.towns import MONDAY, advice, dispatched, freed, parked, posted, road

TIERED = {
    "priorities": [
        {"name": "1", "needs": ["ALS"], "weight": 6, "share": 0.25},
        {"name": "3", "prefers": ["BLS"], "reserve": 1, "threshold_s": 600},
    ],
    "fleet.classes": {"ALS": 2, "BLS": 2},
    "policy.auto_accept": True,
}
ALS, BLS, NONE = 0, 1, 2


def tier(name, *sites):
    ids = [f"S{site}" for site in sites]
    return Tier(classes=[name], levels=[ids[: n + 1] for n in range(len(ids))], homes=ids)


TABLES = Tables(tables=[Table.of_tiers("all", [tier("ALS", 1, 4), tier("BLS", 5, 0)])])


def classed(event):
    return event._replace(unit_class={"A": "ALS", "B": "BLS"}[event.unit[0]])


def engine_for(policy="table", roster=(), demand=None, **more):
    return Engine(
        road(6, TIERED | {"policy.name": policy} | more, roster=roster, demand=demand), TABLES
    )


@pytest.mark.parametrize("policy", ["static", "table"])
def test_an_als_place_is_never_filled_by_a_nearer_bls_unit(policy):
    events = [classed(freed("A1", 5)), classed(freed("B1", 1))]
    sites = advice(engine_for(policy).apply(events, MONDAY))
    assert sites["A1"] in ("S1", "S4")
    assert sites["B1"] in ("S5", "S0")


@pytest.mark.parametrize("policy", ["dmexclp", "lookahead"])
def test_a_bls_unit_is_no_cover_for_calls_that_need_als(policy):
    def sent_to(other):
        engine = engine_for(policy, demand=[1.5, 0, 0, 0, 0, 1])
        events = [classed(parked(other, 0)), classed(freed("A2", 3))]
        return advice(engine.apply(events, MONDAY))["A2"]

    assert sent_to("B1") in ("S0", "S1")
    assert sent_to("A1") in ("S4", "S5")


@given(st.lists(st.tuples(st.sampled_from("AB"), st.integers(0, 5)), min_size=1, max_size=4))
def test_coverage_is_that_of_enumerating_who_is_busy(fleet):
    engine = engine_for("dmexclp")
    engine.apply([classed(parked(f"{c}{n}", site)) for n, (c, site) in enumerate(fleet)], MONDAY)
    expected = np.zeros(2)
    for zone, is_free in product(range(6), product([0, 1], repeat=len(fleet))):
        free = [(c, abs(site - zone)) for (c, site), on in zip(fleet, is_free, strict=True) if on]
        served = any(c == "A" and hops <= 1 for c, hops in free), any(h <= 2 for _, h in free)
        expected += np.array(served) / 6 / 2 ** len(fleet)
    view = engine.view(MONDAY)
    assert list(view.coverage_by_priority.values()) == pytest.approx(expected)
    assert view.expected_coverage == pytest.approx(expected @ [0.25, 0.75])
    assert engine.coverage(MONDAY, priority=0).zones.mean() == pytest.approx(expected[0])
    assert view.free_by_class["ALS"] == sum(c == "A" for c, _ in fleet)


def test_a_reason_says_for_whom_the_move_is():
    engine = engine_for(demand=[1, 2, 1, 1, 1, 1])
    fleet = parked("A1", 1), parked("A2", 4), parked("B1", 5)
    engine.apply([classed(each) for each in fleet], MONDAY)
    (move,) = engine.apply([dispatched("A1")], MONDAY).moves
    assert move.reason == "Town 1 has no ALS unit within 5 minutes; priority 1 coverage 21% → 29%"


def test_a_class_comes_from_the_roster_until_an_event_gives_one_and_is_remembered():
    engine = engine_for(roster=[Crew("M1", unit_class="ALS")])
    engine.apply([parked("M1", 1)], MONDAY)
    assert engine.view(MONDAY).free_by_class == {"ALS": 1, "BLS": 0}
    engine.apply([parked("M1", 1)._replace(unit_class="bls"), parked("M1", 1)], MONDAY)
    restarted = engine_for(roster=[Crew("M1", unit_class="ALS")])
    restarted.load(json.loads(json.dumps(engine.dump())))
    assert restarted.view(MONDAY).free_by_class == {"ALS": 0, "BLS": 1}


@pytest.mark.parametrize("policy", POLICIES)
def test_an_unknown_class_is_warned_of_once_and_meets_no_need(policy):
    engine, event = engine_for(policy), freed("X", 1)._replace(unit_class="ALX")
    (warning,) = engine.apply([event], MONDAY).warnings
    assert "unknown class 'ALX'" in warning
    assert not engine.apply([event], MONDAY).warnings
    view = engine.view(MONDAY)
    assert (view.free_by_class["ALX"], list(posted(engine))) == (1, ["X"])
    assert view.coverage_by_priority["1"] == 0 < view.coverage_by_priority["3"]


def test_the_dispatch_rule_heeds_needs_preferences_and_the_reserve():
    urgent, routine = road(6, TIERED).priorities
    classes, trips_s = np.array([NONE, BLS, ALS, ALS, BLS]), np.array([1.0, 90, 60, 50, 70])
    assert (unit_sent(urgent, classes, trips_s), unit_sent(routine, classes, trips_s)) == (3, 4)
    assert unit_sent(routine, classes[2:4], trips_s[2:4]) == 1
    assert [must_wait(urgent, each) for each in ([BLS, NONE], [ALS])] == [True, False]
    assert [must_wait(routine, each) for each in ([BLS], [ALS, ALS])] == [True, False]


def test_an_area_with_its_own_limit_is_covered_by_that_and_has_no_floor():
    areas = [{"name": "Hills", "zones": ["Z5"], "threshold_s": {"1": 1_500}}]
    engine = engine_for("dmexclp", areas=areas)
    assert not engine.apply([classed(parked("A1", 0))], MONDAY).moves
    assert engine.coverage(MONDAY, priority=0).zones.tolist() == [0.5, 0.5, 0, 0, 0, 0.5]
