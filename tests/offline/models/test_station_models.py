from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.study_regions import PMED_OPTIMA, matrix_region, pmed_region, tracts_region
from moveup_contracts.errors import InputError
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.models.registry import run_model, site_models
from moveup_offline.solver.method import Method

SOLVERS = ["fast", "textbook"]


def solve(model, region, solver="fast"):
    return run_model(model, region.changed({"locate.gap": 0}), Method(solver))


def small_region(seed, count=2, **more):
    rng = np.random.default_rng(seed)
    drive_s, demand = rng.uniform(60, 1_600, (6, 9)), rng.uniform(1, 5, 9)
    return matrix_region(drive_s, demand, {"locate.max_sites": count, **more}), drive_s, demand


def printed_values(model, t):
    """The study's objective coefficients, for normal drives and no delay."""
    functions = {
        "c": lambda t: 1.0 * (t <= 720),
        "s": lambda t: 1 / (1 + np.exp(0.113 + 0.0041 * t)),
        "q": lambda t: (1 + np.cos(np.pi * np.clip((t - 480) / 1_020, 0, 1))) / 2,
    }
    if "+pr" not in model:
        return functions[model[1]](t)
    factors = np.maximum(stats.norm(1, 0.25).ppf((np.arange(5_000) + 0.5) / 5_000), 0)
    value = functions[model[1]](t[..., None] * factors).mean(axis=-1)
    if model.endswith("+pr"):
        return value
    factor = functions[model[-1]](t)
    return value * np.where(factor >= {"c": 1, "s": 0.05, "q": 0.5}[model[-1]], factor, 0)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", [name for name in site_models() if name != "p-median"])
def test_each_of_the_twelve_finds_the_best_of_all_sets_of_sites(model, solver):
    region, drive_s, demand = small_region(seed=3)
    values = printed_values(model, drive_s) * demand / demand.sum()
    best = max(values[list(pair)].max(axis=0).sum() for pair in combinations(range(6), 2))
    plan = solve(model, region, solver)
    opened = [region.sites.index[site] for site in plan.open_sites]
    assert (plan.model, plan.status, len(opened)) == (model, "optimal", 2)
    assert plan.objective == pytest.approx(best, abs=1e-4)
    assert values[opened].max(axis=0).sum() == pytest.approx(best, abs=1e-4)


@settings(max_examples=25)
@given(seed=st.integers(0, 999), count=st.integers(1, 6), solver=st.sampled_from(SOLVERS))
def test_p_median_and_lscp_agree_with_enumeration(seed, count, solver):
    region, drive_s, demand = small_region(seed, count)
    sets = [list(each) for size in range(1, 7) for each in combinations(range(6), size)]
    means = [np.average(drive_s[s].min(axis=0), weights=demand) for s in sets if len(s) == count]
    reachable = drive_s.min(axis=0) <= 720
    covers = [s for s in sets if (drive_s[s].min(axis=0) <= 720)[reachable].all()]
    assert solve("p-median", region, solver).objective == pytest.approx(min(means))
    plan = solve("lscp", region, solver)
    assert plan.objective == pytest.approx(len(covers[0]))
    assert [region.sites.index[site] for site in plan.open_sites] in covers


@pytest.mark.parametrize(("number", "optimum"), list(enumerate(PMED_OPTIMA, start=1)))
def test_p_median_has_the_published_optima(shared_data, number, optimum):
    region = pmed_region(shared_data, number)
    plan = run_model("p-median", region, Method())
    assert plan.objective * len(region.zones) == pytest.approx(optimum)


@pytest.mark.parametrize("solver", SOLVERS)
def test_san_franciscos_tracts_have_the_known_answers(shared_data, solver):
    region = tracts_region(shared_data)
    covering = solve("mclp", region, solver)
    assert covering.figures["covered_demand"] == 875_247
    assert covering.objective * region.zones.demand.sum() == pytest.approx(875_247)
    assert solve("p-median", region, solver).objective == pytest.approx(2_982.1269, abs=1e-4)
    assert len(solve("lscp", region, solver).open_sites) == 8


@pytest.mark.parametrize("model", ["mclp", "mqlp", "lscp"])
def test_of_equally_good_sites_the_nearer_is_opened(model):
    region = matrix_region([[400, 400], [100, 200], [300, 300]], [1, 1], {"fleet.units": 1})
    assert solve(model, region).open_sites == ["S1"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", ["mclp", "mslp+pr", "p-median", "lscp"])
def test_fixed_sites_are_opened_and_sites_without_room_are_not(model, solver):
    drive_s = [[10, 10], [500, 600], [2_000, 2_000], [900, 900]]
    given = {"locate.max_sites": 2, "locate.fixed_sites": ["S2"]}
    region = matrix_region(drive_s, [1, 1], given, capacity=np.array([0, 1, 1, 1]))
    assert solve(model, region, solver).open_sites == ["S1", "S2"]


def test_the_fleet_limits_the_sites_too():
    region, *_ = small_region(0, count=5, **{"fleet.units": 3})
    assert len(solve("mclp", region).open_sites) == 3


def test_covering_every_zone_can_cost_response_time_or_be_impossible():
    drive_s, rules = [[0, 800], [700, 700]], {"fleet.units": 1, "locate.cover_all": True}
    assert solve("p-median", matrix_region(drive_s, [9, 1], rules)).open_sites == ["S1"]
    with pytest.raises(InputError, match=r"locate\.cover_all"):
        solve("mclp", matrix_region([[0, 800], [800, 0]], [9, 1], rules))


def test_too_many_fixed_sites_are_named():
    region, *_ = small_region(0, count=1, **{"locate.fixed_sites": ["S0", "S1"]})
    with pytest.raises(InputError, match=r"2 fixed sites \(locate.fixed_sites\) among the 1"):
        solve("mslp", region)


@pytest.mark.parametrize("model", ["mclp", "p-median", "lscp"])
def test_a_zone_without_a_route_is_named_and_spoils_no_mean(model):
    plan = solve(model, matrix_region([[100, NO_ROUTE_S]], [1, 1], {}))
    assert plan.figures == {"coverage": 0.5, "covered_demand": 1, "mean_response_s": 100}
    assert all("Z1" in warning for warning in plan.warnings)
    assert plan.warnings


def test_a_zones_drives_are_averaged_over_the_periods_by_its_calls():
    periods = [{"name": "a", "start": "00:00"}, {"name": "b", "start": "12:00", "travel_factor": 2}]
    region = matrix_region([[100, 200]], [1, 1], {"periods": periods})
    calls = {"a": np.array([3.0, 0]), "b": np.array([1.0, 4])}
    region = replace(region, zones=replace(region.zones, period_demand=calls))
    assert solve("p-median", region).objective == pytest.approx((3 * 100 + 200 + 4 * 400) / 8)
