import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.study_regions import matrix_region
from moveup.cli.compare import site_counts
from moveup_contracts.errors import InputError
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.compare.envelopment import weighted_outputs
from moveup_offline.compare.study import compare_models
from moveup_offline.solver.method import Method
from moveup_replay.generated_region import generated_region


def test_efficiency_is_the_distance_to_the_frontier():
    # Per unit of input the frontier runs from (1, 4) to (4, 1), through 1.25 times (2, 2).
    outputs = np.array([[1.0, 4], [8, 2], [6, 6], [1, 0]])
    parts = weighted_outputs(np.array([1.0, 2, 3, 1]), outputs)
    assert parts.sum(axis=1) == pytest.approx([1, 1, 0.8, 0.25])
    assert parts[2] == pytest.approx([0.4, 0.4])


@settings(max_examples=15)
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-6, 1e6]))
def test_efficiency_does_not_depend_on_an_outputs_unit(seed, unit):
    rng = np.random.default_rng(seed)
    inputs, outputs = rng.uniform(1, 9, 4), rng.random((4, 3))
    efficiency = weighted_outputs(inputs, outputs).sum(axis=1)
    assert weighted_outputs(inputs, outputs * [unit, 1, 1]).sum(axis=1) == pytest.approx(efficiency)
    assert efficiency.max() == pytest.approx(1)


def test_indicators_and_their_variation_follow_from_the_drives():
    drive_s, demand = np.array([400.0, 700]), np.array([0.25, 0.75])
    region = matrix_region([drive_s], demand, {"compare.scenarios": 40_000})
    (plan,) = compare_models(region, Method(), ["mclp"]).plans
    response, coverage = plan.indicators["response_s"], plan.indicators["coverage"]
    on_time = stats.norm(drive_s, drive_s / 4).cdf(720)
    assert response.mean == pytest.approx(demand @ drive_s, rel=0.005)
    assert response.cv * response.mean == pytest.approx(np.hypot(*demand * drive_s / 4), rel=0.02)
    assert coverage.mean == pytest.approx(demand @ on_time, abs=0.006)
    deviation = np.sqrt(demand**2 @ (on_time * (1 - on_time)))
    assert coverage.cv * coverage.mean == pytest.approx(deviation, rel=0.02)


@pytest.fixture(scope="module")
def county():
    return generated_region(2, zones=60, sites=8, units=12)


@pytest.fixture(scope="module")
def study(county):
    return compare_models(county, Method())


def test_by_default_every_model_runs_at_four_counts_and_lscp_once(study):
    assert len({plan.model for plan in study.plans}) == 14
    assert [plan.sites for plan in study.plans if plan.model == "mslp+pr"] == [2, 4, 6, 8]
    assert len(study.plans) == 13 * 4 + 1


@pytest.mark.parametrize(
    ("model", "indicator"),
    [("mclp+pr", "coverage"), ("mslp+pr", "survival"), ("mqlp+pr", "quality")],
)
def test_the_scenarios_bear_out_what_a_stochastic_model_promises(study, model, indicator):
    for plan in (plan for plan in study.plans if plan.model == model):
        found = plan.indicators[indicator]
        error = found.mean * found.cv / np.sqrt(study.scenarios)
        assert found.mean == pytest.approx(plan.objective, abs=4 * error)


def test_more_sites_give_diminishing_returns(study):
    efficiency = [plan.efficiency for plan in study.plans if plan.model == "p-median"]
    assert efficiency == sorted(efficiency, reverse=True)
    assert max(plan.efficiency for plan in study.plans) == pytest.approx(1)
    assert study.correlations["response_s"]["coverage"] < -0.8


def test_a_plans_scores_depend_on_the_seed_and_not_on_its_rivals(county, study):
    (known,) = (plan for plan in study.plans if (plan.model, plan.sites) == ("mqlp", 4))
    same, other = (compare_models(county, Method(), ["mqlp"], [4], seed) for seed in (0, 1))
    assert same.plans[0].indicators == known.indicators
    assert other.plans[0].indicators != known.indicators


def test_a_region_that_nothing_reaches_in_time_still_compares():
    region = matrix_region([[5_000, NO_ROUTE_S]], [1, 1], {"compare.travel_cv": 0})
    study = compare_models(region, Method())
    assert {plan.indicators["coverage"].mean for plan in study.plans} == {0}
    assert {plan.indicators["response_s"].mean for plan in study.plans} == {5_000}
    assert study.correlations["coverage"]["quality"] is None


def test_a_warning_names_its_plan_unless_it_holds_for_all():
    drive_s = [[60, 900, 900], [900, 60, 900]]
    study = compare_models(matrix_region(drive_s, [1, 1, 1], {"locate.max_sites": 1}), Method())
    assert [text[:18] for text in study.warnings] == ["no site reaches 1 ", "lscp with 2 sites:"]


def test_site_counts_take_lists_and_ranges():
    assert site_counts(["8, 4", "2-3", "10 - 11", "4"]) == [2, 3, 4, 8, 10, 11]


@pytest.mark.parametrize("text", ["", "0", "-1", "5-2", "four", "4 8", "1-999999999", "2.5"])
def test_other_site_counts_are_refused(text):
    with pytest.raises(InputError, match="--sites"):
        site_counts([text])
