from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from benchmarks.study_regions import fractional_region, matrix_region
from moveup.api.load import load
from moveup_contracts.errors import InputError
from moveup_offline.models.fractional import fractional_mexclp
from moveup_offline.solver.method import Method

FIXED_TIMES = {"fractional.travel_cv": 0, "fractional.pre_trip_cv": 0}


def solve(region, solver="fast", **settings):
    return fractional_mexclp(region.changed({"locate.gap": 0, **settings}), Method(solver))


def drives_s(chances):
    """Mean drives that take at most 720 s with those chances."""
    return 720 / (1 + 0.25 * stats.norm.ppf(chances))


def enumerated(chances, demand, units, busy, capacity, max_sites):
    """The best value of the paper's non-linear objective (1)."""
    best = -1
    for x in product(range(capacity + 1), repeat=len(chances)):
        if sum(x) == units and np.count_nonzero(x) <= max_sites:
            ranked = -np.sort(-np.repeat(chances, x, axis=0), axis=0)
            best = max(best, (1 - busy) * busy ** np.arange(units) @ ranked @ demand / sum(demand))
    return best


@pytest.mark.parametrize("solver", ["fast", "textbook"])
def test_the_papers_first_example(solver):
    fleet = {"fleet.units": 3, "fleet.busy_fraction": 0.4}
    region = matrix_region(drives_s([[0.9], [0.8], [0.3]]), [1], fleet, capacity=1)
    assert solve(region, solver).objective == pytest.approx(0.7608)
    assert solve(region, solver, **FIXED_TIMES).objective == pytest.approx(0.84)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 999),
    units=st.integers(1, 4),
    max_sites=st.integers(2, 4),
    busy=st.sampled_from([0, 0.3, 0.7]),
    solver=st.sampled_from(["fast", "textbook"]),
)
def test_it_agrees_with_enumeration(seed, units, max_sites, busy, solver):
    rng = np.random.default_rng(seed)
    chances, demand = rng.uniform(0.01, 0.99, (4, 6)), rng.uniform(1, 3, 6)
    given = {"fleet.units": units, "fleet.busy_fraction": busy, "locate.max_sites": max_sites}
    plan = solve(matrix_region(drives_s(chances), demand, given, capacity=2), solver)
    assert plan.objective == pytest.approx(enumerated(chances, demand, units, busy, 2, max_sites))
    assert plan.periods[0].expected_coverage == pytest.approx(plan.objective)
    assert len(plan.open_sites) <= max_sites


@pytest.mark.parametrize(("units", "known"), [(20, 0.85694913), (23, 0.88418256), (24, 0.89134679)])
def test_with_fixed_times_it_is_mexclp_on_utrecht(shared_data, units, known):
    region = load(shared_data / "utrecht/region", {"fleet.busy_fraction": 0.6, **FIXED_TIMES})
    assert solve(region, **{"fleet.units": units}).objective == pytest.approx(known, abs=1e-8)


def test_utrecht_needs_24_units_for_89_percent(shared_data):
    region = load(shared_data / "utrecht/region", {"fleet.busy_fraction": 0.6, **FIXED_TIMES})
    plan = solve(region, **{"fractional.target": 0.89})
    assert (len(plan.periods[0].homes), plan.figures["units"], plan.warnings) == (24, 24, [])


@settings(max_examples=20)
@given(target=st.floats(0.05, 0.89), units=st.integers(1, 30))
def test_the_smallest_fleet_does_not_depend_on_the_present_one(target, units):
    given = {"fleet.units": units, "fleet.busy_fraction": 0.6, "fractional.target": target}
    plan = solve(matrix_region(drives_s([[0.9]]), [1], given))
    assert plan.figures["units"] == next(b for b in range(99) if 0.9 * (1 - 0.6**b) >= target)


def test_each_period_gets_its_own_smallest_fleet():
    periods = [
        {"name": "day", "start": "07:00", "busy_fraction": 0.7},
        {"name": "night", "start": "22:00", "busy_fraction": 0.2},
    ]
    plan = solve(matrix_region([[60]], [1], {"periods": periods, "fractional.target": 0.9}))
    assert [period.sites for period in plan.periods] == [{"S0": 7}, {"S0": 2}]


def test_the_smallest_fleet_still_covers_every_zone_if_asked():
    given = {"fractional.target": 0.1, "locate.cover_all": True}
    plan = solve(matrix_region([[60, 2_000], [2_000, 60]], [9, 1], given))
    assert plan.periods[0].sites == {"S0": 1, "S1": 1}


@pytest.mark.parametrize(
    ("given", "capacity", "cause"),
    [
        ({"fractional.target": 0.95}, 9, "a free unit at every site earns 90.00%"),
        ({"fractional.target": 0.8, "locate.max_sites": 1}, 9, r"locate.max_sites.*over 50.00%"),
        ({"fractional.target": 0.8}, 1, "2 units, which is all that the sites hold"),
        ({"fleet.units": 3}, 1, "capacities add up to 2"),
        ({"fleet.units": 3, "locate.max_sites": 1}, 2, "capacities.*locate.max_sites"),
        ({"fractional.iterate_busy_fraction": True}, 9, "set calls.per_hour"),
        ({"fractional.iterate_busy_fraction": True, "calls.per_hour": 50}, 9, "cannot keep up"),
    ],
)
def test_an_impossible_request_names_its_cause(given, capacity, cause):
    region = matrix_region(drives_s([[0.9, 0.1], [0.1, 0.9]]), [1, 1], given, capacity)
    with pytest.raises(InputError, match=cause):
        solve(region)


NO_TRANSPORT = {"calls.transport_fraction": 0}


def test_the_iterated_busy_fraction_is_the_workload_that_it_causes():
    given = {"calls.per_hour": 3, "fractional.iterate_busy_fraction": True, "fleet.units": 2}
    plan = solve(matrix_region([[200], [600]], [1], given | NO_TRANSPORT, capacity=1))

    def workload(q):
        return 3 / 3_600 * (720 + (200 + 600 * q) / (1 + q)) / 2

    busy = optimize.brentq(lambda q: workload(q) - q, 0, 1)
    chances = stats.norm([200, 600], [50, 150]).cdf(720)
    assert plan.figures["busy_fraction"] == pytest.approx(busy, abs=1e-4)
    assert plan.objective == pytest.approx((1 - busy) * chances @ [1, busy], abs=1e-4)


def test_a_larger_fleet_is_less_busy_while_it_is_sized():
    given = {"calls.per_hour": 12, "fractional.iterate_busy_fraction": True}
    plan = solve(matrix_region([[180]], [1], given | NO_TRANSPORT | {"fractional.target": 0.95}))
    # The calls keep 3 units busy: 1 − (3/5)^5 is 0.92, and 1 − (3/6)^6 is 0.98.
    assert plan.figures["units"] == 6
    assert plan.figures["busy_fraction"] == pytest.approx(0.5)


def test_survival_can_take_the_place_of_coverage():
    given = {"fleet.units": 1, "fractional.measure": "de_maio", **FIXED_TIMES}
    plan = solve(matrix_region([[0, 800], [700, 700]], [1, 1], given))
    survival = 1 / (1 + np.exp(0.679 + 0.0044 * np.array([0, 800])))
    assert plan.objective == pytest.approx(0.7 * survival.mean())
    assert plan.figures["expected_coverage"] == pytest.approx(0.35)


def test_at_a_time_limit_the_plan_keeps_its_true_gap():
    plan = solve(fractional_region(100, 100, {"locate.time_limit_s": 0.001}))
    assert plan.status == "time_limit"
    assert plan.gap == pytest.approx(plan.bound - plan.objective)
    assert plan.gap > 0
    assert len(plan.periods[0].homes) == 18
    assert len(plan.open_sites) <= 10
