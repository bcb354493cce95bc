"""`moveup build` and `moveup evaluate`, as a user runs them."""

import json

import highspy
import pytest

from moveup_offline.files.region import write_region
from tests.offline.brute_force import (
    best_table,
    binomial,
    geometric,
    level_cost,
    placements,
    tiny_region,
)


@pytest.fixture(scope="module")
def region():
    own = {"fleet.busy_fraction": 0.4, "table.penalty": "time", "table.min_level_weight": 0}
    return tiny_region(7, own)


@pytest.fixture(scope="module")
def folder(region, tmp_path_factory):
    folder = tmp_path_factory.mktemp("build") / "region"
    write_region(folder, region)
    return folder


def cost_in(region):
    period = region.periods[0]
    return lambda sites: (
        binomial(period, len(sites))
        * level_cost(region.response_s(period), period.demand, geometric(period), sites)
    )


def homes_cost(region, sites):
    period = region.periods[0]
    return level_cost(region.response_s(period), period.demand, geometric(period), sites)


def best_homes(region):
    return min(homes_cost(region, sites) for sites in placements(region, region.units))


def test_build_prints_what_it_writes(cli, region, folder, tmp_path):
    printed = cli("build", folder, "--out", tmp_path / "t.json", "--json").json
    (table,) = printed["tables"]
    assert json.loads((tmp_path / "t.json").read_text()) == printed
    assert (printed["format"], table["period"], len(table["homes"])) == (1, "all", 4)
    assert table["objective"] == pytest.approx(best_table(region, cost_in(region), 4, lambda k: 0))
    assert table["gap"] < 1e-7 < table["seconds"]


@pytest.mark.parametrize("changes", ["0", "all"])
def test_a_person_can_read_the_table(cli, region, folder, changes):
    arguments = "build", folder, "--set", f"table.changes={changes}"
    (table,), text = cli(*arguments, "--json").json["tables"], cli(*arguments).out
    first = table["levels"][0][0]
    assert f"1   {first} {region.sites.names[region.sites.index[first]]}" in text
    assert "Home sites: " in text
    assert f"Objective {table['objective']:.6g}, optimal" in text


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_model_solves_to_the_same_objective(cli, region, folder, tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    built = cli("build", folder, "--solver", "textbook", "--write-model", path, "--json").json
    expected = {path: built["tables"][0]["objective"]}
    expected[tmp_path / f"model.homes{suffix}"] = best_homes(region)
    for model, objective in expected.items():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(model))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(objective)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "table.required_sites={S1=1,S2=1}"], "a unit at S2 from level 1"),
        (["--write-model", "m.lp"], "only --solver textbook"),
        (["--solver", "textbook", "--write-model", "m.txt"], ".lp or .mps"),
        (["--solver", "textbook", "--set", "fleet.units=450"], "use --solver fast"),
        (["--previous", "missing.json"], "missing.json: there is no such file"),
        (["--trace", "calls.csv"], "policy.name=lookahead"),
    ],
)
def test_a_refused_build_leaves_nothing_behind(
    cli, folder, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    ran = cli("build", folder, "--out", "t.json", *arguments)
    assert (ran.code, ran.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in ran.err


@pytest.mark.parametrize("name", ["t.json", "t.csv"])
@pytest.mark.parametrize("own", ["policy.threshold=0", "policy.threshold=2", "table.model=mecrp"])
def test_the_built_table_has_nothing_to_gain(cli, folder, tmp_path, name, own):
    (table,) = cli("build", folder, "--out", tmp_path / name, "--set", own, "--json").json["tables"]
    scored = cli("evaluate", folder, tmp_path / name, "--set", own, "--json").json
    assert scored["objective"] == pytest.approx(table["objective"])
    assert scored["expected_coverage"] == pytest.approx(table["expected_coverage"])
    assert list(scored["gain"].values()) == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_hand_made_table_is_compared_with_one_as_long_and_as_free(cli, region, folder, tmp_path):
    (tmp_path / "own.csv").write_text("level,sites\n1,S1\n2,S2 S2\n3,S2 S2 S4\n")
    scored = cli("evaluate", folder, tmp_path / "own.csv", "--json").json
    own = sum(map(cost_in(region), [(0,), (1, 1), (1, 1, 3)]))
    best = best_table(region, cost_in(region), 3, lambda k: 1)
    assert (scored["kind"], scored["objective"]) == ("table", pytest.approx(own))
    assert scored["optimal"]["objective"] == pytest.approx(best)
    assert scored["gain"]["objective"] == pytest.approx(own - best)
    assert f"{own - best:.6g}" in cli("evaluate", folder, tmp_path / "own.csv").out


def test_the_mean_response_is_of_the_calls_that_find_a_unit(cli, region, folder, tmp_path):
    (tmp_path / "own.csv").write_text("order,site\n1,S3\n2,S3\n3,S3\n4,S3\n")
    period = region.periods[0]
    ran = cli(
        "evaluate", folder, tmp_path / "own.csv", "--set", "table.forbidden_sites=S3", "--json"
    )
    assert ran.json["mean_response_s"] == pytest.approx(
        region.response_s(period)[2] @ period.demand
    )
    assert "the table breaks a rule that the optimal one keeps: no unit at S3" in ran.err


def test_a_plan_is_compared_with_the_best_for_its_own_fleet(cli, region, folder, tmp_path):
    (tmp_path / "own.csv").write_text("site,units\nS1,1\nS4,2\n")
    ran, three = (
        cli("evaluate", folder, tmp_path / "own.csv", "--json"),
        region.changed({"fleet.units": 3}),
    )
    assert ran.json["objective"] == pytest.approx(homes_cost(three, (0, 3, 3)))
    assert ran.json["optimal"]["objective"] == pytest.approx(best_homes(three))
    assert "the plan has 3 units" in ran.err
    assert "Your plan" in cli("evaluate", folder, tmp_path / "own.csv").out


def test_what_locate_prints_can_be_evaluated(cli, folder, tmp_path):
    located = cli("locate", folder, "--model", "td-mexclp", "--json")
    (tmp_path / "plan.json").write_text(located.out)
    scored = cli("evaluate", folder, tmp_path / "plan.json", "--json").json
    assert scored["objective"] == pytest.approx(located.json["objective"])
    assert scored["gain"]["objective"] == pytest.approx(0, abs=1e-9)
