import tomllib
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup.api.build import build
from moveup.api.tune import tune
from moveup_contracts.lookahead import Lookahead
from moveup_offline.files.region import write_region
from moveup_replay.intervals import Interval
from moveup_replay.pools import local_pool
from moveup_replay.simulate import simulate
from moveup_replay.tune import search
from moveup_replay.tune.candidates import Candidate, grid, nearby
from tests.service.engine.towns import road


def test_the_choice_has_the_fewest_late_calls_within_the_budget(in_process):
    tried = in_process.as_dict()["candidates"]
    within = [each for each in tried if each["moves_per_unit_day"] <= 3]
    assert len(within) < len(tried)
    assert in_process.scores[in_process.choice].on_time == max(each["on_time"] for each in within)
    assert in_process.scores[in_process.choice].moves_per_unit_day <= 3


def test_the_front_is_what_nothing_beats_on_both_counts(in_process):
    points = {(s.moves_per_unit_day, -s.on_time) for s in in_process.scores.values()}
    unbeaten = {p for p in points if not any(q != p and np.less_equal(q, p).all() for q in points)}
    front = [in_process.scores[each] for each in in_process.front]
    assert [(s.moves_per_unit_day, -s.on_time) for s in front] == sorted(unbeaten)


def test_each_threshold_and_penalty_is_replayed_on_tables_built_for_it(in_process, region, calls):
    earlier = calls.where(np.arange(len(calls)) < 300)
    settings = {"policy.threshold": 2, "policy.assignment": "lbap", "table.penalty": "time"}
    own = region.changed(settings | {"table.gap": 0.01})
    response_s = simulate(own, build(own), earlier).response_s
    assert in_process.scores[Candidate("table", 2, "lbap", "time", gap=0.01)].mean_response_s == (
        response_s.mean()
    )


def test_the_printed_settings_give_the_held_out_figures(in_process, region, calls):
    printed = tomllib.loads(in_process.toml)
    own = region.changed({f"{a}.{b}": value for a in printed for b, value in printed[a].items()})
    response_s = simulate(own, build(own), calls.where(np.arange(len(calls)) >= 300)).response_s
    assert in_process.as_dict()["held_out"]["choice"]["mean_response_s"] == response_s.mean()


def test_lookahead_is_fitted_once_on_the_tuning_calls_and_never_chosen_over_budget(region, calls):
    fitted_on = []

    def fit(region, tables, trace, progress):
        fitted_on.append((region.settings.policy.moves_per_day, trace.time_s.tolist()))
        return tables.model_copy(update={"lookahead": Lookahead()})

    pool = partial(local_pool, 1)
    result = search.tune(region, calls, ["lookahead"], 1.5, build=build, fit=fit, pool=pool)
    assert fitted_on == [(1.5, calls.time_s[:300].tolist())]
    budgets = [each.moves_per_day for each in result.scores if each.policy == "lookahead"]
    assert budgets == [0.5, 1, 1.5, 3, 4.5, 1.5, 1.5, 1.5]
    driven = result.scores[result.baseline].empty_minutes_per_unit_day
    assert round(1.25 * driven) in [each.empty_minutes for each in result.scores]
    assert result.choice.policy == "lookahead" and result.choice.moves_per_day <= 1.5
    assert result.tables.lookahead


@pytest.mark.parametrize(
    ("gain", "moves", "versus_current", "conclusion"),
    [
        ((0.01, 0.03), 3.0, (-0.01, 0.01), "Confirmed"),
        ((-0.01, 0.03), 3.0, (-0.01, 0.01), "could be chance"),
        ((-0.03, -0.01), 3.0, (-0.01, 0.01), "worse than home sites"),
        ((0.01, 0.03), 3.2, (-0.01, 0.01), "over the budget"),
        ((0.01, 0.03), 3.0, (-0.02, -0.01), "current settings do better"),
    ],
)
def test_only_a_clear_gain_within_the_budget_is_confirmed(
    in_process, gain, moves, versus_current, conclusion
):
    choice, old = Candidate("dmexclp"), in_process.held_out
    score = replace(old.scores[in_process.current], moves_per_unit_day=0)
    better = replace(score.versus_static, weighted_late_saved=Interval(0, *gain))
    held_out = replace(
        old,
        scores={
            in_process.current: score,
            choice: replace(score, moves_per_unit_day=moves, versus_static=better),
        },
        versus_current=replace(better, weighted_late_saved=Interval(0, *versus_current)),
    )
    result = replace(in_process, choice=choice, held_out=held_out)
    assert conclusion in result.conclusion
    assert result.confirmed == (conclusion == "Confirmed")


@given(st.integers(1, 300), st.none() | st.integers(0, 400), st.floats(0, 100))
def test_every_candidate_is_a_valid_setting_and_is_tried_once(units, threshold, budget):
    region = road(settings={"fleet.units": units, "policy.threshold": threshold})
    candidates = grid(region, ["dmexclp", "table", "lookahead"], budget)
    assert len(set(candidates)) == len(candidates)
    assert Candidate("lookahead", moves_per_day=budget) in candidates
    tables = [each for each in candidates if each.penalty == "time" and each.assignment == "lbap"]
    for each in [
        *candidates[:2],
        *candidates[-2:],
        *(n for t in tables for n in nearby(region, t)),
    ]:
        assert region.changed(each.settings).settings.policy.name == each.policy
    assert tables[-1].threshold == (None if threshold is None else units)


def test_a_budget_of_nothing_chooses_a_policy_that_never_relocates(region, calls):
    pool, unfitted = partial(local_pool, 1), lambda region, tables, *_: tables
    policies = ["dmexclp", "lookahead"]
    result = search.tune(region, calls, policies, 0, build=build, fit=unfitted, pool=pool)
    assert result.choice.policy in policies
    assert result.held_out.scores[result.choice].moves_per_unit_day == 0


def test_the_choice_keeps_to_a_budget_of_driving_too(in_process, region, calls):
    driven = {each: own.empty_minutes_per_unit_day for each, own in in_process.scores.items()}
    limit = (driven[Candidate("static")] + driven[Candidate("dmexclp")]) / 2
    assert driven[Candidate("static")] < limit / 1.02
    own = region.changed({"policy.name": "static", "policy.empty_minutes_per_day": limit})
    assert tune(own, calls, policies=["dmexclp"], workers=1).choice.policy == "static"


def test_a_mixed_penalty_is_tried_and_printed_as_toml(region, calls):
    mix = {"coverage": 600.0, "time": 1.0}
    own = region.changed({"table.penalty": mix})
    result = tune(own, calls, policies=["static"], workers=1)
    assert result.current.penalty == mix and result.current in result.scores
    assert tomllib.loads(replace(result, choice=result.current).toml)["table"]["penalty"] == mix


@pytest.fixture
def folder(region, tmp_path):
    write_region(tmp_path / "region", region)
    return tmp_path / "region"


def test_the_command_prints_settings_and_writes_tables_and_a_report(cli, folder, tmp_path):
    files = "--out", tmp_path / "tables.json", "--report", tmp_path / "tune.html"
    ran = cli("tune", folder, "--policy", "dmexclp", "--calls", 1_000, "--workers", 1, *files)
    assert tomllib.loads(ran.out.split("For moveup.toml:")[1]) == {"policy": {"name": "dmexclp"}}
    assert "These calls are generated" in (tmp_path / "tune.html").read_text()
    assert cli("replay", folder, "--tables", files[1], "--calls", 100).code == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--calls", 99), "at least 100 calls"),
        (("--budget", -1), "--budget"),
        (("--budget", "nan"), "--budget"),
        (("--policy", "tabel"), "'table'"),
        (("--workers", 2, "--scheduler", "tcp://127.0.0.1:1"), "--workers"),
    ],
)
def test_bad_options_are_refused(cli, folder, arguments, cause):
    ran = cli("tune", folder, *arguments)
    assert ran.code == 2 and cause in ran.err


def test_tables_for_other_penalties_in_seconds_are_built_to_the_gap_that_is_printed():
    tables = [each for each in grid(road(), ["table"], 3) if each.policy == "table"]
    gaps = {each.penalty: each.settings.get("table.gap") for each in tables}
    assert gaps == {"coverage": None, "time": 0.01, "lateness": 0.01}
    assert all(each.for_building.gap == each.gap for each in tables)
