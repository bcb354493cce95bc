"""The kernel against enumeration, on problems that use all of its parts at once."""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moveup_contracts.errors import InputError
from moveup_offline.solver import kernel
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.cuts import Cutter
from moveup_offline.solver.feasibility import fewest_units
from moveup_offline.solver.kernel import solve
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Bounds, Level, Link, Openings, PlacementProblem, Rows
from moveup_offline.solver.site_branching import SiteSearch
from moveup_offline.solver.stopping import Clock, Limits, Record
from moveup_offline.solver.swaps import Swaps

seeds = st.integers(0, 10**6)


def random_level(rng, sites, units, rules=(), tiers=1):
    cost = rng.integers(0, rng.choice([2, 50]), (sites, 12)).astype(float)
    ranks = np.sort(rng.random(units) * (rng.random(units) < 0.8))[::-1] + np.eye(units)[0]
    serves = (rng.random((tiers, 12)) < 0.5) | (np.arange(12) % tiers == np.c_[:tiers])
    quota = rng.multinomial(units, [1 / tiers] * tiers)
    return Level(Costs(cost, rng.random(12), serves), ranks, rng.random() + 0.1, rules, quota=quota)


def random_problem(seed, with_openings):
    rng = np.random.default_rng(seed)
    count, tiers = rng.integers(1, 4), rng.choice([1, 1, 2, 3])
    sites, levels = (7, 5, 4)[count - 1] - (tiers > 1), []
    for _ in range(count):
        rules = [Bounds("bounds", (rng.random(sites) < 0.05) * 1, rng.integers(1, 4, sites))]
        if rng.random() < 0.3:
            rules.append(Rows("rows", rng.integers(0, 2, (2, sites * tiers)) * 1.0, 1, 2))
        units = rng.integers(1, 7 - count - (tiers > 1))
        levels.append(random_level(rng, sites, units, tuple(rules), tiers))
    links = tuple(
        Link(a, b, rng.choice([0, 1, np.inf, np.inf]), rng.choice([0, 0.3, 5]), among=among)
        for a, b in product(range(count), repeat=2)
        for among in [np.repeat(rng.random(tiers) < 0.8, sites)]
        if a != b and rng.random() < 0.4
    )
    cost = rng.random(sites) * rng.choice([0, 1, 10])
    openings = Openings(cost, rng.choice([2, 3, np.inf]), rng.random(sites) < 0.1)
    return PlacementProblem(tuple(levels), links, openings if with_openings else None)


def cost_of(level, x):
    """Each zone ranks only the units that may serve it."""
    costs, sites = level.costs, np.repeat(np.arange(len(x)), x)
    serves = costs.serves[sites * costs.tiers // len(x)]
    ranked = np.sort(np.where(serves, costs.cost[sites], np.inf), axis=0)
    return level.weight * level.rank_weights @ np.nan_to_num(ranked, posinf=0) @ costs.demand


def every_placement(level):
    sites = level.costs.sites // level.costs.tiers
    for each in product(*(combinations_with_replacement(range(sites), n) for n in level.quota)):
        yield np.concatenate([np.bincount(np.array(own, int), minlength=sites) for own in each])


def enumerated(problem):
    """The cost of each allowed placement."""
    choices = [
        [(x, cost_of(level, x)) for x in every_placement(level) if not level.broken(x)]
        for level in problem.levels
    ]
    for choice in product(*choices):
        x, total = np.array([x for x, _ in choice]), sum(cost for _, cost in choice)
        moved = [np.maximum(x[k.first] - x[k.second], 0) @ k.among for k in problem.links]
        if any(count > link.limit for count, link in zip(moved, problem.links, strict=True)):
            continue
        if openings := problem.openings:
            opened = x.reshape(-1, len(openings.cost)).any(axis=0) | openings.fixed
            if opened.sum() > openings.limit:
                continue
            total += openings.cost @ opened
        yield x, total + np.dot(moved, [link.cost for link in problem.links])


@given(seeds, st.booleans())
@settings(max_examples=120)
def test_the_optimum_equals_enumeration(seed, with_openings):
    problem = random_problem(seed, with_openings)
    best = min((cost for _, cost in enumerated(problem)), default=None)
    if best is None:
        with pytest.raises(InputError, match="be met"):
            solve(problem, Limits(0))
        return
    solution = solve(problem, Limits(0))
    assert problem.allows(solution.x)
    assert (solution.objective, solution.bound) == pytest.approx((best, best), rel=1e-6)
    assert solution.status == "optimal"


@given(seeds, st.sampled_from(["cuts", "sites"]))
@settings(max_examples=80)
def test_each_search_finds_the_optimum_from_the_worst_start_and_never_overstates(seed, search):
    problem = random_problem(seed, with_openings=search == "sites" or seed % 2)
    if not (allowed := list(enumerated(problem))):
        return
    best = min(cost for _, cost in allowed) - problem.floor
    record = Record(problem, max(allowed, key=lambda each: each[1])[0], 1e-7, Clock())
    if search == "sites":
        steps = SiteSearch(record, problem.openings, kernel.proof).steps()
    else:
        steps = kernel.proof(record)
    for _ in steps:
        assert record.bound <= best + 1e-6
    assert (record.excess, record.bound) == pytest.approx((best, best), abs=1e-5)


@given(seeds, st.booleans())
@settings(max_examples=25)
def test_the_printed_formulation_has_the_same_optimum(seed, with_openings):
    problem = random_problem(seed, with_openings)
    if costs := [cost for _, cost in enumerated(problem)]:
        solution = Method("textbook").solve(problem, Limits(0), "ranked")
        assert (solution.objective, solution.bound) == pytest.approx((min(costs),) * 2, rel=1e-6)


@given(seeds)
def test_a_swap_changes_the_cost_by_what_was_predicted(seed):
    rng = np.random.default_rng(seed)
    level = random_level(rng, 6, 4)
    x = np.bincount(rng.integers(0, 6, 4), minlength=6)
    swaps, one = Swaps.of(level, x), np.eye(6, dtype=int)
    for (row, origin), site in product(enumerate(swaps.origins), range(6)):
        if site != origin:
            change = cost_of(level, x - one[origin] + one[site]) - cost_of(level, x)
            assert swaps.change[row, site] == pytest.approx(change, abs=1e-9)


@given(seeds, st.booleans())
@settings(max_examples=30)
def test_no_cut_rises_above_any_placement(seed, with_openings):
    rng = np.random.default_rng(seed)
    level = random_level(rng, 5, 4)
    x = 4 * rng.dirichlet(np.ones(5))
    z = np.minimum(x / rng.uniform(1, 4, 5), 1)
    cuts = Cutter(level, 3).at(np.append(x, z) if with_openings else x)
    floor = PlacementProblem((level,)).floor
    for each in every_placement(level):
        point = np.append(each, each > 0) if with_openings else each
        assert floor + (cuts.height - cuts.slope @ point).sum() <= cost_of(level, each) + 1e-9


@given(seeds, st.integers(1, 5), st.integers(1, 5))
@settings(max_examples=30)
def test_cuts_adopted_from_another_level_still_hold(seed, units, other_units):
    rng = np.random.default_rng(seed)
    level = random_level(rng, 4, units)
    other = Cutter(replace(random_level(rng, 4, other_units), costs=level.costs), 3)
    cuts = Cutter(level, 3).adopted(other, other.at(other_units * rng.dirichlet(np.ones(4))))
    floor = PlacementProblem((level,)).floor
    for each in every_placement(level):
        assert floor + (cuts.height - cuts.slope @ each).sum() <= cost_of(level, each) + 1e-9


@pytest.mark.parametrize("solver", ["fast", "textbook"])
def test_a_time_limit_gives_an_allowed_plan_with_a_true_gap(solver):
    rng = np.random.default_rng(1)
    problem = PlacementProblem((random_level(rng, 9, 4, (Bounds("one", upper=1),)),))
    best = min(cost for _, cost in enumerated(problem))
    solution = Method(solver).solve(problem, Limits(0, time_limit_s=1e-9), "ranked")
    assert problem.allows(solution.x)
    assert solution.status == "time_limit"
    assert solution.bound <= best <= solution.objective + 1e-9
    assert solution.gap == pytest.approx(
        (solution.objective - solution.bound) / (solution.objective - problem.floor)
    )


def test_only_the_rules_that_clash_are_named():
    rules = (
        Bounds("harmless", upper=2),
        Bounds("none at the first two", upper=np.array([0, 0, 2])),
        Rows("one at the first two", np.array([[1.0, 1, 0]]), lower=1),
    )
    with pytest.raises(InputError) as refused:
        solve(PlacementProblem((random_level(np.random.default_rng(0), 3, 2, rules),)), Limits())
    assert str(refused.value).endswith(": none at the first two; one at the first two")


def test_rank_weights_that_rise_are_refused():
    with pytest.raises(ValueError, match="do not rise"):
        Level(Costs(np.eye(2), np.ones(2)), busy_ranks(0.5, 2)[::-1])


def test_a_ring_of_five_zones_needs_three_sites_that_cover_two_each():
    covers = np.eye(5) + np.roll(np.eye(5), 1, axis=0)
    solution = fewest_units(Rows("all", covers, lower=1), np.ones(5, int), Limits(0))
    assert (solution.objective, solution.bound, solution.status) == (3, 3, "optimal")
    assert (covers @ solution.x[0] >= 1).all()
