"""Closed and forbidden sites, and plans as tables."""

from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import moveup
from moveup.api.build import tables_from
from moveup_contracts.notes import InputWarning
from moveup_offline.files.region import write_region
from moveup_offline.models.registry import MODELS
from moveup_replay.generated_region import generated_region
from tests.offline.brute_force import indices, placements, plan_objective, tiny_region
from tests.offline.models.test_tiers import tiered

FAIR = {"fair.starts": 1, "fair.rounds": 0}


def county(**own):
    return generated_region(zones=40, sites=8, units=5, settings=FAIR | own)


def located(region, model):
    return moveup.locate(region, model, calls=200 if model == "fair" else None)


def used_by(tables):
    return {site for t in tables.tables for sites in [t.homes, *t.levels] for site in sites}


@pytest.mark.parametrize("model", MODELS)
def test_no_model_uses_a_forbidden_site_and_each_plan_makes_tables_on_its_own_sites(model, recwarn):
    region = county(**{"table.forbidden_sites": ["S1", "S2"], "locate.max_sites": 4})
    plan = located(region, model)
    tables = tables_from(region, plan)
    assert not {"S1", "S2"} & set(plan.open_sites)
    assert used_by(tables) <= set(plan.open_sites) == {*region.sites.ids} - {*tables.closed_sites}
    assert len(tables.tables[0].homes) == 5
    assert not Counter(plan.periods[0].homes) - Counter(tables.tables[0].homes)


@pytest.mark.parametrize("own", [{"locate.max_sites": 2}, {"locate.opening_cost": 0.1}])
@pytest.mark.parametrize("model", ["mexprep", "mecrp"])
def test_a_table_keeps_to_the_sites_that_are_opened(own, model):
    region = county(**own, **{"table.model": model})
    tables = moveup.build(region)
    assert used_by(tables) == set(moveup.locate(region).open_sites)
    assert used_by(tables) == set(np.array(region.sites.ids)[tables.usable_sites(region)])
    assert not moveup.build(county()).closed_sites


def test_a_fleet_that_outnumbers_a_plan_gets_the_best_homes_at_its_sites():
    region = tiny_region(3, {"fleet.busy_fraction": 0.4})
    plan = moveup.locate(region.changed({"locate.max_sites": 2}), "p-median")
    with pytest.warns(InputWarning, match="places 2 units, and the region has 4"):
        homes = indices(region, tables_from(region, plan).tables[0].homes)
    allowed = [
        each for each in placements(region, 4) if set(each) == set(indices(region, plan.open_sites))
    ]
    assert plan_objective(region, [homes]) == max(
        plan_objective(region, [each]) for each in allowed
    )


def test_a_plan_keeps_its_classes_and_one_without_gets_them():
    region = tiered(1)
    plan = moveup.locate(region)
    (table,) = tables_from(region, plan).tables
    assert [tier.homes for tier in table.tiers] == [tier.homes for tier in plan.periods[0].tiers]
    blind = plan.model_copy(update={"periods": [plan.periods[0].model_copy(update={"tiers": []})]})
    assert tables_from(region, blind).tables[0].homes_by_tier == table.homes_by_tier


def test_a_rota_is_never_dropped_or_ignored_unsaid(cli, tmp_path):
    write_region(folder := tmp_path / "region", region := county())
    ran = cli(
        "locate", folder, "--model", "fair", "--calls", 200, "--out", tmp_path / "f.csv", "--json"
    )
    assert "cannot hold the rota" in ran.err
    (tmp_path / "plan.json").write_text(ran.out)
    tables = tables_from(region, tmp_path / "plan.json")
    with pytest.warns(InputWarning) as said:
        tables.note_ignored_rota(region, ["static", "dmexclp"])
    assert [str(each.message)[:34] for each in said] == ["the policy dmexclp does not follow"]


def test_compare_replays_each_plan_as_replay_would(cli, tmp_path, recwarn):
    write_region(folder := tmp_path / "region", county())
    asked = "--model", "mclp", "--sites", 3, "--calls", 300, "--out", tmp_path / "c.csv"
    (judged,) = cli("compare", folder, *asked, "--json").json["plans"]
    region = moveup.load(folder)
    tables = tables_from(region, moveup.locate(region.changed({"locate.max_sites": 3}), "mclp"))
    score = moveup.replay(region, tables=tables, policies=["static"], calls=300).policies["static"]
    assert judged["replayed"] == {
        "on_time": score.on_time,
        "mean_response_s": score.mean_response_s,
    }
    assert "replay_on_time" in (tmp_path / "c.csv").read_text()


@pytest.mark.parametrize("seed", range(8))
def test_set_cover_finds_the_cheapest_sites(seed):
    region, cost = tiny_region(seed, sites=6), np.random.default_rng(seed).integers(0, 9, 6) / 1e3
    region = replace(region, sites=replace(region.sites, opening_cost=cost))
    reach = region.response_s(region.periods[0]) <= 720
    subsets = (list(each) for size in range(1, 7) for each in combinations(range(6), size))
    enough = [each for each in subsets if (reach[each].any(axis=0) == reach.any(axis=0)).all()]
    plan = moveup.locate(region, "lscp")
    assert list(indices(region, plan.open_sites)) in enough
    assert (plan.objective, plan.bound) == pytest.approx([min(cost[s].sum() for s in enough)] * 2)


def test_with_scatter_the_homes_are_the_fractional_plan_and_evaluate_prefers_it():
    region = county(**{"table.travel_cv": 0.25, "locate.gap": 0})
    fractional = moveup.locate(region, "fractional-mexclp")
    assert Counter(moveup.build(region).tables[0].homes) == fractional.periods[0].sites
    scored = moveup.evaluate(region, fractional)
    assert (scored.objective, scored.gain.objective) == pytest.approx((fractional.objective, 0))


def test_a_site_must_earn_its_cost_in_the_penaltys_own_unit():
    region = county(**{"table.penalty": "time"})
    free, paid = moveup.locate(region), moveup.locate(region.changed({"locate.opening_cost": 0.05}))
    assert len(paid.open_sites) < len(free.open_sites)
    cost_s = 0.05 * 720 * len(paid.open_sites)
    assert paid.objective == pytest.approx(moveup.evaluate(region, paid).objective + cost_s)


def test_a_table_that_stops_at_its_limit_is_the_same_however_slow_the_machine(monkeypatch):
    own = {"table.penalty": "lateness", "table.gap": 0, "table.time_limit_s": 0.15}
    region = generated_region(settings=own)
    (first,) = moveup.build(region).tables
    ticks = iter(range(10**9))
    monkeypatch.setattr("time.monotonic", lambda: next(ticks))
    (second,) = moveup.build(region).tables
    assert (first.status, first.bound > 0) == ("time_limit", True)
    assert first.model_dump(exclude={"seconds"}) == second.model_dump(exclude={"seconds"})
