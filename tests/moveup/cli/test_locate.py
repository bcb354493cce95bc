import csv

import highspy
import pytest

from moveup_contracts.plans import Plan
from moveup_offline.files.region import write_region
from moveup_offline.models.registry import MODELS
from moveup_replay.generated_region import generated_region

LINEAR = [name for name in MODELS if name != "fair"]


@pytest.fixture(scope="module")
def county(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locate") / "county"
    given = {"response.threshold_s": 540, "locate.max_sites": 3, "locate.gap": 0}
    write_region(folder, generated_region(1, zones=20, sites=5, units=4, settings=given))
    return folder


@pytest.mark.parametrize("model", LINEAR)
def test_another_solver_gets_the_same_optimum_from_the_written_model(cli, county, tmp_path, model):
    path = tmp_path / ("model.mps" if len(model) % 2 else "model.lp")
    fast = cli("locate", county, "--model", model, "--json").json
    printed = cli(
        "locate", county, "--model", model, "--solver", "textbook", "--write-model", path, "--json"
    ).json
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    assert printed["objective"] == pytest.approx(fast["objective"])
    if model != "fractional-mexclp":  # it is written as the chance of being late
        assert highs.getObjectiveValue() == pytest.approx(fast["objective"], abs=1e-6)
    assert fast["gap"] < 1e-6
    assert list(fast["periods"][0]["sites"]) == fast["open_sites"]


def test_a_plan_is_printed_and_written(cli, county, tmp_path):
    ran = cli("locate", county, "--model", "MCLP", "--out", tmp_path / "plan.json")
    plan = Plan.model_validate_json((tmp_path / "plan.json").read_text())
    assert all(site in ran.out for site in plan.open_sites)
    assert f"{plan.objective:.6g}" in ran.out
    assert "Optimal" in ran.out


def test_a_plan_cut_short_is_not_called_optimal(cli, county):
    ran = cli("locate", county, "--model", "mexclp", "--set", "locate.time_limit_s=1e-9")
    assert "stopped by the time limit" in ran.out
    assert "Optimal" not in ran.out


def test_the_fair_rota_is_written_as_tables_that_replay_follows(cli, county, tmp_path):
    tables, report = tmp_path / "tables.json", tmp_path / "fair.html"
    given = "--model", "fair", "--calls", 1_000, "--set", "locate.max_sites=5"
    ran = cli("locate", county, *given, "--out", tables, "--report", report)
    assert "The rota, replayed" in ran.out
    assert "Bernoulli-Nash" in report.read_text()
    replayed = cli(
        "replay", county, "--tables", tables, "--policy", "static", "--calls", 500, "--json"
    ).json
    assert replayed["policies"]["static"]["moves_per_unit_day"] > 0


def test_compare_prints_and_writes_the_same_plans(cli, county, tmp_path):
    given = county, "--sites", "1-2", "--model", "mclp", "--model", "lscp"
    plans = cli("compare", *given, "--json").json["plans"]
    ran = cli("compare", *given, "--out", tmp_path / "a.csv", "--report", tmp_path / "a.html")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["model"] for row in rows] == ["mclp", "mclp", "lscp"]
    for row, plan in zip(rows, plans, strict=True):
        assert float(row["coverage_cv"]) == plan["indicators"]["coverage"]["cv"]
        assert f"{plan['indicators']['coverage']['mean']:.2%}" in ran.out
    assert "lscp" in (tmp_path / "a.html").read_text()


def test_compare_writes_a_model_for_each_plan(cli, county, tmp_path):
    given = "--sites", "1,2", "--model", "mslp+pr", "--solver", "textbook"
    assert cli("compare", county, *given, "--write-model", tmp_path / "m.lp").code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.mslp+pr.1.lp", "m.mslp+pr.2.lp"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("locate --model pmedian", "nearest known one is 'p-median'"),
        ("locate --model mclp --calls 500", "only --model fair"),
        ("locate --model mclp --write-model m.lp", "only --solver textbook"),
        ("locate --model fair --calls 500 --solver textbook --write-model m.lp", "not linear"),
        ("locate --model mslp --set compare.survival=smith", "compare.survival"),
        ("locate --model fractional-mexclp --set fractional.target=95", "fractional.target"),
        ("compare --sites 6", "cannot open 6 sites"),
        ("compare --model fair", "unknown model to compare"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, county, tmp_path, arguments, message):
    ran = cli(*arguments.split(), county, "--out", tmp_path / "out")
    assert (ran.code, ran.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in ran.err


def test_settings_that_a_model_does_not_use_are_warned_of(cli, county):
    ran = cli("locate", county, "--model", "mclp", "--set", "locate.opening_cost=0.01")
    assert "this model does not use opening_cost" in ran.err


def test_each_out_is_written(cli, county, tmp_path):
    cli("locate", county, "--out", tmp_path / "plan.json", "--out", tmp_path / "plan.csv")
    assert Plan.model_validate_json((tmp_path / "plan.json").read_text()).open_sites
    assert (tmp_path / "plan.csv").read_text().startswith("period,")
