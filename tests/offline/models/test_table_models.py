"""MEXPREP, AMEXPREP and MECRP against enumeration, formulas and known answers."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from math import ceil, factorial, inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import moveup
from moveup_contracts.errors import InputError
from moveup_contracts.penalties import mix_of
from moveup_contracts.tables import Table, Tables
from moveup_offline.models.mexprep import larson_ranks
from moveup_offline.models.response_costs import ResponseCosts
from moveup_replay.generated_region import generated_region
from tests.offline.brute_force import (
    best_table,
    binomial,
    geometric,
    given_up,
    indices,
    level_cost,
    tiny_region,
)

seeds = st.integers(0, 10**6)
LIMITS = {0: lambda k: 0, 1: lambda k: 1, 2: lambda k: 2, "half": lambda k: ceil(k / 2), "all": int}
PENALTIES = ["coverage", "time", "lateness", "quality", "de_maio", {"coverage": 600, "time": 1}]


def printed_q(n, p, k):
    """Equation 5.25."""
    above = sum(
        factorial(n - k - 1) * (n - j) / factorial(j - k) * n**j / factorial(n) * p ** (j - k)
        for j in range(k, n)
    )
    below = (1 - p) * sum(n**i / factorial(i) * p**i for i in range(n)) + (n * p) ** n / factorial(
        n
    )
    return above / below


def paper_cost(region, rank_weights=None):
    """A placement's term of objective 5.16."""
    period, floor = region.periods[0], region.settings.table.min_level_weight
    penalty = ResponseCosts.of(region, period).expected(mix_of(region.settings))[0]
    weights = rank_weights or geometric(period)
    return lambda sites: (
        max(binomial(period, len(sites)), floor)
        * level_cost(penalty, period.demand, weights, sites)
    )


def built(region, **options):
    table = moveup.build(region, **options).tables[0]
    return table, [indices(region, sites) for sites in table.levels]


@pytest.mark.parametrize("changes", LIMITS)
@given(seeds, st.sampled_from(PENALTIES), st.sampled_from([2, 9]), st.sampled_from([3, 5, 8]))
@settings(max_examples=20)
def test_a_table_equals_brute_force(changes, seed, penalty, capacity, threshold):
    own = {"table.changes": changes, "table.penalty": penalty, "policy.threshold": threshold}
    own |= {"table.min_level_weight": seed % 2 * 0.05, "table.travel_cv": (seed % 3 == 0) * 0.25}
    region = tiny_region(seed, own, sites=5, units=5, capacity=capacity)
    table, levels = built(region)
    best = best_table(region, paper_cost(region), min(threshold, 5), LIMITS[changes])
    assert (table.objective, table.status) == (pytest.approx(best, rel=1e-7), "optimal")
    assert sum(map(paper_cost(region), levels)) == pytest.approx(best, rel=1e-7)
    assert len(levels) == min(threshold, 5)
    assert all(given_up(low, high) <= LIMITS[changes](len(low)) for low, high in pairwise(levels))
    assert max(max(Counter(sites).values()) for sites in [*levels, table.homes]) <= capacity


@given(seeds, st.sampled_from([0, "all"]))
@settings(max_examples=15)
def test_amexprep_equals_brute_force_with_the_printed_corrections(seed, changes):
    own = {"table.model": "amexprep", "table.penalty": "time", "table.changes": changes}
    region = tiny_region(seed, own)
    period = region.periods[0]
    weights = [printed_q(4, period.busy_fraction, k) * w for k, w in enumerate(geometric(period))]
    best = best_table(region, paper_cost(region, weights), 4, LIMITS[changes])
    assert built(region)[0].objective == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("busy_fraction", [0, 0.01, 0.5, 0.99])
def test_the_corrections_hold_for_a_fleet_too_large_for_factorials(busy_fraction):
    weights = larson_ranks(busy_fraction, 400)
    assert weights[0] == pytest.approx(1 - busy_fraction)  # Q(n, p, 0) is 1
    assert (np.diff(weights) <= 1e-15).all()


@given(seeds, st.sampled_from([0, 1, "all"]))
@settings(max_examples=15)
def test_mecrp_maximises_single_coverage_with_one_unit_to_a_site(seed, changes):
    own = {"table.model": "mecrp", "table.changes": changes, "table.min_level_weight": 0}
    region = tiny_region(seed, own, sites=6)
    period = region.periods[0]
    covers = region.response_s(period) <= 720

    def lost(sites):
        return -binomial(period, len(sites)) * period.demand @ covers[list(sites)].any(axis=0)

    best = best_table(region, lost, 4, LIMITS[changes], lambda sites: len({*sites}) == len(sites))
    table, levels = built(region)
    assert (table.objective, table.bound) == pytest.approx((-best, -best))
    assert len(set(levels[-1])) == 4


@pytest.mark.parametrize("model", ["mexprep", "amexprep", "mecrp"])
@pytest.mark.parametrize(("changes", "travel_cv"), [(0, 0), (1, 0.3), ("all", 0)])
def test_the_textbook_solver_finds_the_same_optimum(model, changes, travel_cv):
    own = {"table.model": model, "table.changes": changes, "table.travel_cv": travel_cv}
    region = tiny_region(3, own | {"fleet.busy_fraction": 0.4}, sites=5)
    fast, textbook = built(region)[0], built(region, solver="textbook")[0]
    assert (textbook.objective, textbook.status) == (pytest.approx(fast.objective), "optimal")


@given(seeds, st.sampled_from([0, 1]), st.integers(1, 4), st.integers(1, 4))
@settings(max_examples=25)
def test_local_rules_hold_at_the_least_cost(seed, changes, second_from, third_from):
    own = {"table.changes": changes, "table.penalty": "time", "table.forbidden_sites": "S1"}
    own["table.required_sites"] = {"S2": second_from, "S3": third_from}
    region = tiny_region(seed, own, sites=5)

    def allowed(sites):
        required = {site for site, k in ((1, second_from), (2, third_from)) if len(sites) >= k}
        return 0 not in sites and required <= set(sites)

    best = best_table(region, paper_cost(region), 4, LIMITS[changes], allowed)
    if best == inf:
        with pytest.raises(InputError, match=r"S2 from level 1 .* S3 from level 1"):
            built(region)
        return
    table, levels = built(region)
    assert table.objective == pytest.approx(best, rel=1e-7)
    assert all(map(allowed, [*levels, indices(region, table.homes)]))


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"fleet.units": 9}, "9 units, but the sites' capacities add up to 8"),
        ({"table.forbidden_sites": ["S1", "S2", "S3"]}, "capacities.*no unit at S1, S2, S3"),
        ({"table.forbidden_sites": "S1", "table.required_sites.S1": 2}, "no unit at S1.*at S1"),
        ({"table.model": "mecrp", "fleet.units": 5}, "one unit per site.*policy.threshold"),
        ({"table.forbidden_sites": "S11"}, "forbidden_sites: unknown site 'S11'.*'S1'"),
        ({"table.penalty": "tmie"}, "unknown penalty 'tmie'.*'time'"),
        ({"table.penalty": {"time": -1}}, "table.penalty: give a name, or weights from 0 up"),
        ({"table.changes": -1}, "table.changes: give a whole number"),
    ],
)
@pytest.mark.parametrize("solver", ["fast", "textbook"])
def test_an_impossible_request_names_its_rule(own, message, solver):
    with pytest.raises(InputError, match=message):
        built(tiny_region(0, own, capacity=2), solver=solver)


@pytest.mark.parametrize(("penalty", "known"), [("coverage", 0.0884582752), ("time", 419.1383855)])
def test_utrecht_has_its_known_objectives(shared_data, penalty, known):
    own = {"table.penalty": penalty, "table.min_level_weight": 0}
    table, _ = built(moveup.load(shared_data / "utrecht" / "region", own))
    assert table.objective == pytest.approx(known, rel=1e-8)
    assert table.gap <= 0.0001


@pytest.mark.parametrize("threshold", [0, 2, 4])
def test_expected_coverage_counts_the_home_sites_past_the_last_level(threshold):
    region = tiny_region(5, {"policy.threshold": threshold, "fleet.busy_fraction": 0.4})
    period, (table, levels) = region.periods[0], built(region)
    covers, homes = region.response_s(period) <= 720, indices(region, table.homes)
    expected = 0
    for free in range(1, 5):
        ways = [levels[free - 1]] if free <= threshold else combinations(homes, free)
        each = [period.demand @ (1 - 0.4 ** covers[list(sites)].sum(axis=0)) for sites in ways]
        expected += binomial(period, free) * np.mean(each)
    assert table.expected_coverage == pytest.approx(expected)


def test_a_zone_out_of_reach_is_named_and_stops_nothing():
    region = tiny_region(0, {"locate.cover_all": True})
    region.travel.measured_s[:] = 60
    region.travel.measured_s[:, 6] = 2_000
    (warning,) = moveup.build(region).warnings
    assert warning.startswith("no site reaches 1 zone in time")
    assert warning.endswith(": Z7")


def test_a_site_that_holds_no_unit_reaches_no_zone():
    region = tiny_region(0, {"locate.cover_all": True}, capacity=[0, 9, 9, 9])
    region.travel.measured_s[:] = 60
    region.travel.measured_s[region.sites.node[1:], 6] = 2_000
    assert moveup.build(region).warnings[0].endswith(": Z7")


def all_within_reach():
    """Every table has the same coverage."""
    own = {"response.threshold_s": 7_200}
    return generated_region(zones=40, sites=8, units=4, settings=own)


def test_among_equal_tables_the_one_with_quick_home_sites_wins():
    table, _ = built(all_within_reach())
    assert len(set(table.homes)) > 1
    assert all(not Counter(sites) - Counter(table.homes) for sites in table.levels)


@pytest.mark.parametrize("levels", [4, 2])
def test_among_equal_tables_yesterdays_wins(levels):
    order = ["S8", "S8", "S7", "S6"]
    before = Table(period="all", levels=[order[: k + 1] for k in range(levels)], homes=order)
    table, _ = built(all_within_reach(), previous=Tables(tables=[before]))
    assert table.levels[:levels] == before.levels


def test_a_worse_previous_table_is_not_kept():
    region = generated_region(zones=40, sites=8, units=4)
    before = Table(period="all", levels=[["S8"] * k for k in range(1, 5)], homes=["gone"])
    assert built(region, previous=Tables(tables=[before]))[1] == built(region)[1]


def test_two_builds_give_the_same_tables():
    region = generated_region(1, settings={"table.penalty": "time", "table.changes": 1})
    first, second = built(region)[0], built(region)[0]
    assert first.model_dump(exclude={"seconds"}) == second.model_dump(exclude={"seconds"})


def test_a_time_limit_is_reported_with_a_true_bound():
    region = generated_region(settings={"table.penalty": "valenzuela"})
    tables = moveup.build(region.changed({"table.time_limit_s": 1e-6}))
    (table,), best = tables.tables, built(region)[0]
    assert table.status == "time_limit"
    assert table.bound <= best.objective <= table.objective
    assert table.gap >= (table.objective - best.objective) / best.objective
    assert any("table.time_limit_s stopped the search" in each for each in tables.warnings)


def test_each_period_gets_the_table_of_its_own_fleet_demand_and_travel():
    night = {"name": "night", "start": "22:00", "units": 3, "busy_fraction": 0.1}
    periods = [{"name": "day", "start": "07:00", "travel_factor": 1.3}, night]
    region = tiny_region(2, {"periods": periods, "table.penalty": "time"})
    demand = {"day": region.zones.demand, "night": region.zones.demand[::-1]}
    region = replace(region, zones=replace(region.zones, period_demand=demand))
    for period, table in zip(region.periods, moveup.build(region).tables, strict=True):

        def cost(sites, period=period):
            own = level_cost(region.response_s(period), period.demand, geometric(period), sites)
            return max(binomial(period, len(sites)), 0.001) * own

        assert table.objective == pytest.approx(best_table(region, cost, period.units, LIMITS[0]))
        assert len(table.homes) == period.units
