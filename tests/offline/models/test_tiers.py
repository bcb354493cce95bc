"""Priorities, areas and classes in tables and plans, against enumeration."""

from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import moveup
from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.tables import Table, Tables
from moveup_offline.files.plans import read_table_or_plan
from moveup_offline.files.tables import write_plan, write_tables
from moveup_replay.generated_region import generated_region
from tests.offline.brute_force import given_up, indices, placements, tiny_region

seeds = st.integers(0, 10**6)
PRIORITIES = [
    {"name": "1", "threshold_s": 480, "weight": 6, "share": 0.2, "needs": ["ALS"]},
    {"name": "2", "threshold_s": 720, "weight": 2, "share": 0.3, "needs": ["ALS", "ILS"]},
    {"name": "3", "threshold_s": 1_080, "share": 0.5, "sirens": False, "dispatch_s": 260},
]
RURAL = {"name": "Rural", "zones": ["Z1", "Z2"], "threshold_s": {"1": 900}}
FLEETS = [{"ALS": 2, "BLS": 2}, {"ALS": 1, "BLS": 3}, {"ALS": 2, "ILS": 1, "BLS": 1}, {"ALS": 3}]


def tiered(seed, fleet=FLEETS[0], more=None, **sizes):
    own = {"priorities": PRIORITIES, "areas": [RURAL], "fleet.classes": fleet}
    own |= {"table.min_level_weight": 0, "fleet.busy_fraction": (0.2, 0.5)[seed % 2]}
    return tiny_region(seed, own | (more or {}), zones=6, units=sum(fleet.values()), **sizes)


def sums(region, sites_by_class, penalty="coverage", weighted=True):
    """The share of calls answered, and their penalty. Each takes the nearest that may and can."""
    period, answered, total = region.periods[0], 0, 0
    p, demand = period.busy_fraction, period.priority_demand
    drive_s = period.drive_s(region.sites.node, region.zones.node)
    weights = np.array([each.get("weight", 1) if weighted else 1 for each in PRIORITIES])
    for own, calls in zip(
        PRIORITIES, (demand.T * weights / (weights @ demand.sum(1))).T, strict=True
    ):
        able = [
            s for c, sites in sites_by_class.items() if c in own.get("needs", [c]) for s in sites
        ]
        factor = 1 if own.get("sirens", True) else 1.1111
        time_s = own.get("dispatch_s", 120) + 60 + factor * np.sort(drive_s[able], axis=0)
        limit_s = np.where((np.arange(6) < 2) & (own["name"] == "1"), 900, own["threshold_s"])
        ranks = (1 - p) * p ** np.arange(len(able))
        answered += ranks.sum() * calls.sum()
        total += ranks @ (time_s if penalty == "time" else time_s > limit_s) @ calls
    return answered, total


def coverage(region, sites_by_class, weighted=True):
    return np.subtract(*sums(region, sites_by_class, weighted=weighted))


def every_home(region, fleet):
    for each in product(*(placements(region, units) for units in fleet.values())):
        if max(Counter(sum(each, ())).values(), default=0) <= region.sites.capacity[0]:
            yield dict(zip(fleet, each, strict=True))


def chain(region, fleet):
    """Each mix of free units with its chance, with every class at the same quantile."""
    each = [binom(units, 1 - region.periods[0].busy_fraction) for units in fleet.values()]
    edges = np.unique(np.r_[0, *(own.cdf(np.arange(9)) for own in each)])
    for low, high in pairwise(edges):
        yield (
            dict(zip(fleet, (int(own.ppf((low + high) / 2)) for own in each), strict=True)),
            high - low,
        )


def sites_of(region, by_tier):
    return {
        name.replace("BLS/ILS", "BLS").replace("ALS/ILS", "ALS") or "ALS": indices(region, own)
        for name, own in by_tier.items()
    }


def best_table(region, fleet, penalty, changes):
    best = [(0, dict.fromkeys(fleet, ()))]
    for mix, chance in chain(region, fleet):

        def follows(before, after):
            grows = {c: len(after[c]) - len(before[c]) for c in fleet}
            return all(given_up(before[c], after[c]) <= changes * grows[c] for c in fleet)

        best = [
            (min(reached) + chance * sums(region, own, penalty)[1], own)
            for own in every_home(region, mix)
            if (reached := [cost for cost, before in best if follows(before, own)])
        ]
    return min(cost for cost, _ in best)


@given(seeds, st.sampled_from(FLEETS), st.sampled_from(["coverage", "time"]), st.integers(0, 1))
@settings(max_examples=20)
def test_a_table_equals_enumeration(seed, fleet, penalty, changes):
    own = {"table.penalty": penalty, "table.changes": changes}
    region = tiered(seed, fleet, own, sites=3, capacity=(2, 9)[seed % 3 > 0])
    (table,) = moveup.build(region).tables
    best = best_table(region, fleet, penalty, changes)
    assert (table.objective, table.bound, table.status) == (*[pytest.approx(best)] * 2, "optimal")
    cost = covered = 0
    for mix, chance in chain(region, fleet):
        sites = sites_of(region, table.places(mix))
        cost += chance * sums(region, sites, penalty)[1]
        covered += chance * coverage(region, sites, weighted=False)
    assert (table.objective, table.expected_coverage) == pytest.approx((cost, covered))


@given(seeds, st.sampled_from(FLEETS[:3]))
@settings(max_examples=8)
def test_a_table_serves_every_mix_and_does_no_worse_if_classes_are_busy_apart(seed, fleet):
    region, apart = tiered(seed, fleet, capacity=2), 0
    (table,), free = moveup.build(region).tables, 1 - region.periods[0].busy_fraction
    for mix in product(*(range(units + 1) for units in fleet.values())):
        sites = sites_of(region, table.places(dict(zip(fleet, mix, strict=True))))
        assert [len(sites[name]) for name in fleet] == list(mix)
        assert max(Counter(sum(sites.values(), ())).values(), default=0) <= 2
        chance = binom.pmf(mix, list(fleet.values()), free).prod()
        apart += chance * coverage(region, sites, weighted=False)
    assert apart >= table.expected_coverage - 1e-12


@given(seeds, st.sampled_from(FLEETS), st.sampled_from(["coverage", "time"]), st.integers(1, 4))
@settings(max_examples=16)
def test_home_sites_equal_enumeration(seed, fleet, penalty, most):
    region = tiered(seed, fleet, {"table.penalty": penalty, "locate.max_sites": most})
    allowed = [own for own in every_home(region, fleet) if len({*sum(own.values(), ())}) <= most]
    values = [
        coverage(region, own) if penalty == "coverage" else -sums(region, own, penalty)[1]
        for own in allowed
    ]
    plan = moveup.locate(region)
    assert (plan.objective, plan.status) == (pytest.approx(abs(max(values))), "optimal")
    scored = moveup.evaluate(region, plan)
    assert (scored.objective, scored.gain.objective) == pytest.approx((plan.objective, 0), abs=1e-6)
    assert scored.expected_coverage == pytest.approx(plan.figures["expected_coverage"])


def test_the_other_models_weigh_priorities_too():
    exact = {"fractional": {"pre_trip_cv": 0, "travel_cv": 0}, "locate.max_sites": 2}
    region = tiered(4, more=exact)
    assert moveup.locate(region, "fractional-mexclp").objective == pytest.approx(
        moveup.locate(region).objective
    )
    idle = region.changed({"fleet.busy_fraction": 0})
    pairs = [{"ALS": pair} for pair in combinations(range(4), 2)]
    assert moveup.locate(region, "mclp").objective == pytest.approx(
        max(coverage(idle, own) for own in pairs)
    )
    assert moveup.locate(region, "p-median").objective == pytest.approx(
        min(sums(idle, own, "time")[1] for own in pairs)
    )


@pytest.mark.parametrize("model", ["mexprep", "amexprep", "mecrp"])
def test_the_textbook_solver_and_evaluate_agree_with_the_build(model):
    region = tiered(3, more={"table.model": model, "table.changes": 1})
    tables = moveup.build(region)
    objective = pytest.approx(tables.tables[0].objective)
    assert moveup.build(region, solver="textbook").tables[0].objective == objective
    scored = moveup.evaluate(region, tables)
    assert (scored.objective, scored.optimal.objective) == (objective, objective)
    assert scored.coverage_by_priority == pytest.approx(tables.tables[0].coverage_by_priority)


def test_within_a_threshold_each_class_has_places_for_all_the_free_units():
    region = tiered(1, {"ALS": 3, "BLS": 4}, {"policy.threshold": 3})
    (table,) = moveup.build(region).tables
    assert ([len(tier.levels) for tier in table.tiers], table.threshold) == ([3, 3], 3)


def test_classes_that_may_take_the_same_calls_share_a_table():
    same = [{"name": "1", "weight": 3}, {"name": "2", "prefers": "BLS"}]
    tables = moveup.build(tiered(0, more={"priorities": same}))
    assert (tables.format, tables.tables[0].tiers) == (1, [])
    assert "tiers" not in tables.model_dump_json()


def test_a_plan_without_classes_is_scored_with_them_at_random():
    region, sites = tiered(2), (0, 1, 1, 3)
    ways = [
        {"ALS": [sites[k] for k in own], "BLS": [sites[k] for k in range(4) if k not in own]}
        for own in combinations(range(4), 2)
    ]
    plan = Plan(periods=[PlanPeriod(name="all", sites={"S1": 1, "S2": 2, "S4": 1})])
    scored = moveup.evaluate(region, plan)
    assert scored.objective == pytest.approx(np.mean([coverage(region, own) for own in ways]))
    assert any("which class waits where" in text for text in scored.warnings)
    blind = Table(period="all", levels=[["S1"], ["S1", "S2"]], homes=[])
    assert moveup.evaluate(region, Tables(tables=[blind])).gain.objective >= 0


def test_periods_with_other_mixes_pay_for_each_class_that_moves():
    night = {"name": "night", "start": "22:00", "classes": {"ALS": 1}}
    periods = [{"name": "day", "start": "07:00"}, night]
    region = tiered(5, more={"periods": periods, "locate.relocation_cost": 0.01})
    plan, tables = moveup.locate(region), moveup.build(region)
    assert [len(tier.homes) for period in plan.periods for tier in period.tiers] == [2, 2, 1, 0]
    assert plan.figures["shift_changes"] == 6
    assert moveup.evaluate(region, plan).objective == pytest.approx(plan.objective)
    assert moveup.evaluate(region, tables).gain.objective == pytest.approx(0, abs=1e-9)


def test_only_a_unit_that_may_take_a_call_counts_as_within_its_reach():
    region = tiered(0, {"ALS": 1, "BLS": 3}, {"locate.cover_all": True})
    region.travel.measured_s[:] = 2_000 * (1 - np.eye(6))
    with pytest.raises(InputError, match="cover_all"):
        moveup.locate(region)


@pytest.mark.parametrize("name", ["out.json", "out.csv"])
@pytest.mark.parametrize("fleet", FLEETS)
def test_tables_and_plans_read_back(tmp_path, name, fleet):
    region = tiered(1, fleet, {"locate.max_sites": 3})
    tables, plan, path = moveup.build(region), moveup.locate(region), tmp_path / name
    write_tables(path, tables)
    read = read_table_or_plan(path, region)
    assert (read.format, read.closed_sites) == (2, tables.closed_sites)
    assert read.tables[0].split == tables.tables[0].split
    write_plan(path, plan)
    assert read_table_or_plan(path, region).columns == plan.columns


@pytest.mark.parametrize(
    "text",
    [
        "level,class,site\n1,bls,S4\n1,ALS,S1\n2,ALS,S2\n2,BLS,S3",
        "Priority;Unit Type;Station\n1;ALS;S1\n2;BLS;S4\n3;BLS;S3\n4;ALS;S2",
        "free,ALS,BLS\n1,S1,S4\n2,S1 S2,S4 S3",
    ],
)
def test_a_table_by_hand_says_which_class_waits_where(tmp_path, text):
    (path := tmp_path / "mine.csv").write_text(text)
    (table,) = read_table_or_plan(path, tiered(0)).tables
    assert table.places({"als": 2, "new": 1}) == {"ALS": ["S1", "S2"], "BLS": ["S4"]}


def test_an_unknown_class_is_refused_by_name(tmp_path):
    (path := tmp_path / "mine.csv").write_text("site,class\nS1,ALS\nS2,BSL")
    with pytest.raises(InputError, match=r"row 3: unknown class 'BSL'.*'BLS'"):
        read_table_or_plan(path, tiered(0))
    with pytest.raises(InputError, match="unknown class 'ALS'"):
        moveup.build(tiered(0)).require_fit(tiny_region(0))


def test_a_tier_with_next_to_nothing_to_gain_spends_the_gap_on_short_responses():
    calls = [{"name": "1", "needs": "ALS"}, {"name": "2", "threshold_s": 1_800, "weight": 0.1}]
    own = {"priorities": calls, "fleet.classes": {"ALS": 6, "BLS": 4}}
    region = generated_region(zones=60, sites=8, units=10, settings=own)
    exact, eased = (moveup.build(region.changed({"table.gap": gap})) for gap in (0, 1e-4))
    best, table = exact.tables[0], eased.tables[0]
    assert table.bound <= best.objective + 1e-9 < table.objective <= table.bound + 1e-4
    assert table.gap == pytest.approx(table.objective - table.bound)
    assert (
        moveup.evaluate(region, eased).mean_response_s
        < moveup.evaluate(region, exact).mean_response_s
    )
