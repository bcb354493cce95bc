import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.events import Event, Status
from moveup_contracts.lookahead import Lookahead
from moveup_service.engine import Engine, RegionMap, Route, price
from tests.service.engine.towns import (
    MONDAY,
    advice,
    dispatched,
    freed,
    nested,
    parked,
    position,
    road,
)

DAY = 86_400
POLICY = {"policy.name": "lookahead", "policy.auto_accept": True}


def engine_for(region, **constants):
    return Engine(region, nested([0, 1]).model_copy(update={"lookahead": Lookahead(**constants)}))


def coverage_ahead(region, routes, horizon_s=1300):
    """The policy's formula written out, with q = 1/3 everywhere and no busy unit."""
    region_map, period, total = RegionMap(region), region.periods[0], 0
    edges = [*(-0.7 * horizon_s * np.log(1 - np.arange(8) / 8)), np.inf]
    for m in range(8):
        time_s = -0.7 * horizon_s * np.log(1 - (m + 0.5) / 8)
        nodes = [region_map.motion.node_on(route, time_s) for route in routes]
        in_reach = (region.travel.matrix_s[nodes] <= 300).sum(axis=0)
        weight = np.exp(-edges[m] / horizon_s) - np.exp(-edges[m + 1] / horizon_s)
        total += weight * period.demand @ (1 - (1 / 3) ** in_reach)
    return total


@given(st.integers(0, 999), st.sampled_from([0.01, 0.1, 0.5]))
def test_it_makes_the_moves_that_trying_every_one_would(seed, usual_price):
    rng = np.random.default_rng(seed)
    seconds = rng.integers(100, 900, (7, 7)) * (1 - np.eye(7))
    settings = POLICY | {"response.relocation_delay_s": 120, "policy.moves_per_day": 100}
    region = road(7, settings, demand=rng.random(7), seconds=seconds)
    engine = engine_for(region, load_power=0, price=usual_price, moves_per_day=100)
    sites = rng.integers(7, size=3).tolist()
    engine.apply([parked(f"U{unit}", site) for unit, site in enumerate(sites)], MONDAY)
    later = MONDAY + DAY / 3  # four units then have a quarter of a day's credit: the usual price
    moves = engine.apply([freed("U3", 0, later)], later).moves

    routes, expected = [Route(site, site, -1, -1) for site in sites], {}
    options = [Route(0, site, 0, seconds[0, site]) for site in range(7)]
    routes.append(max(options, key=lambda route: coverage_ahead(region, [*routes, route])))
    expected["U3"] = coverage_ahead(region, routes) - coverage_ahead(region, routes[:3])
    while True:
        tried = [
            (
                unit,
                [
                    *routes[:unit],
                    Route(own, site, 120, 120 + seconds[own, site]),
                    *routes[unit + 1 :],
                ],
            )
            for unit, own in enumerate(sites)
            for site in range(7)
            if site != own and f"U{unit}" not in expected
        ]
        unit, best = max(
            tried, key=lambda each: coverage_ahead(region, each[1]), default=(0, routes)
        )
        gain = coverage_ahead(region, best) - coverage_ahead(region, routes)
        if gain <= usual_price / 4:
            break
        routes, expected[f"U{unit}"] = best, gain
    assert sorted(move.gain for move in moves) == pytest.approx(sorted(expected.values()), abs=1e-8)


def test_no_relocation_is_made_before_the_budget_has_earned_one():
    engine = engine_for(road(6, POLICY | {"policy.moves_per_day": 1}, demand=[1, 1, 1, 1, 9, 9]))
    assert engine.apply([parked("A", 0), parked("B", 0)], MONDAY).moves == []
    assert engine.use(engine.tables, MONDAY + 0.49 * DAY).moves == []
    assert len(engine.use(engine.tables, MONDAY + 0.51 * DAY).moves) == 1


def test_a_gap_is_left_to_a_unit_that_is_about_to_come_free_there():
    def sent_to(status):
        engine = engine_for(road(7, POLICY, demand=[1.1, 0, 0, 0, 0, 0, 1]))
        return advice(
            engine.apply([Event("A", MONDAY, status, *position(0)), freed("B", 3)], MONDAY)
        )

    assert sent_to(Status.OUT_OF_SERVICE) == {"B": "S1"}
    assert sent_to(Status.AT_HOSPITAL) == {"B": "S5"}


def test_of_two_crews_at_a_site_the_one_that_has_moved_less_goes():
    engine = engine_for(road(6, POLICY, demand=[1, 1, 1, 1, 9, 9]), price=0.01)
    engine.apply([parked("A", 0), parked("B", 1), parked("C", 4)], MONDAY)
    engine.post("A", "S1", MONDAY)
    engine.hold("A", 0, MONDAY)
    later = MONDAY + DAY / 4
    assert list(advice(engine.apply([dispatched("C", later)], later))) == ["B"]


def test_spare_credit_and_a_larger_budget_lower_the_price():
    constants = Lookahead(price=0.2, moves_per_day=3)
    assert price(constants, 3, 0.25) == 0.2
    assert price(constants, 3, 0.75) == pytest.approx(0.2 / np.e)
    assert price(constants, 12, 0.25) == pytest.approx(0.1)


@pytest.mark.parametrize(("minutes", "site"), [(None, "S4"), (600, "S4"), (10, "S0")])
def test_a_freed_unit_stays_near_once_empty_driving_is_over_its_budget(minutes, site):
    settings = {"policy.empty_minutes_per_day": minutes, "policy.moves_per_day": 0}
    engine = engine_for(road(6, POLICY | settings, demand=[1, 1, 1, 1, 9, 9]))
    engine.apply([freed("A", 0)._replace(site="S4")], MONDAY)  # a drive of 20 minutes
    later = MONDAY + DAY / 2
    engine.apply([dispatched("A", later)], later)
    assert advice(engine.apply([freed("A", 0, later)], later)) == {"A": site}
    if minutes:
        assert engine.dump()["drive_credit_s"] == max((minutes / 2 - 20) * 60, -minutes * 60)
