import csv

import pytest

import moveup
from moveup.api.fit import fitted
from moveup_offline.files.tables import write_tables
from moveup_replay.calls import generated_calls
from moveup_replay.nightly_gate import compare_tables
from tests.replay.made_up import TWO_PRIORITIES


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "reject_share"),
    [
        ({"policy.name": "table", "policy.threshold": 5}, 0),
        ({"policy.name": "table", "policy.assignment": "lbap"}, 0.2),
        ({"policy.name": "lookahead"}, 0),
    ],
)
def test_a_running_service_gives_the_same_moves_as_the_engine_in_process(
    town, serving, tmp_path, settings, reject_share
):
    region, policy = moveup.load(town, settings), settings["policy.name"]
    built = moveup.build(region.changed({"policy.name": "table"}))
    tables = fitted(region, built, generated_calls(region, 99), price_only=True)
    write_tables(tmp_path / "tables.json", tables)
    same = {"calls": 80, "policies": [policy], "reject_share": reject_share}
    options = [f"--set={key}={value}" for key, value in settings.items()]
    with serving(town, "--clock=events", "--tables", tmp_path / "tables.json", *options) as served:
        remote = moveup.replay(region, url=served[0], token=served[1], **same)
        with pytest.raises(moveup.InputError, match="new --db"):
            moveup.replay(region, url=served[0], token=served[1], **same)
    local = moveup.replay(region, tables=tables, **same)
    assert any(move.kind == "relocation" for move in local.records[policy].moves)
    assert remote.records[policy].moves == local.records[policy].moves
    assert remote.as_dict() == local.as_dict()


def test_a_replay_sends_nothing_to_a_live_service(town, serving, cli):
    with serving(town) as (url, token):
        assert "--clock events" in cli("replay", town, "--url", url, "--token", token).err
        assert "refused the token" in cli("replay", town, "--url", url, "--token", "wrong").err


def test_replay_scores_the_chosen_rows_of_a_trace(town, cli, tmp_path):
    trace = tmp_path / "calls.csv"
    trace.write_text(
        "time,zone,kind\n2026-03-02 08:00,Z1,EMS\n"
        "2026-03-02 09:00,Z2,fire\n2026-03-02 10:00,Z3,EMS\n"
    )
    result = cli("replay", town, trace, "--where", "kind=EMS", "--policy", "table", "--json").json
    assert (result["calls"], sum(result["skipped"].values())) == (2, 1)
    assert list(result["policies"]) == ["table"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--policy", "tabel"], "the nearest known one is 'table'"),
        (["--policy", "as_is"], "moveup init"),
        (["--feed", "lost_share=2"], "lost_share"),
        (["--feed", "lost"], "--feed takes"),
        (["missing.csv"], "missing.csv"),
        (["--tables", "missing.json"], "missing.json"),
        (["--reject-share", "nan"], "from 0 to 1"),
        (["--where", "kind=EMS"], "give one"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(town, cli, options, cause):
    ran = cli("replay", town, *options)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_the_gate_stops_tables_that_are_clearly_worse(town):
    region = moveup.load(town)
    good, calls = moveup.build(region), generated_calls(region, 1500)
    bad = good.model_copy(deep=True)
    for table in bad.tables:
        table.levels[:] = [["S1"] * len(level) for level in table.levels]
    assert compare_tables(region, bad, good, calls).measurably_worse
    assert not compare_tables(region, good, good, calls).measurably_worse


@pytest.mark.slow
def test_utrecht_agrees_with_a_separate_simulator(shared_data):
    result = moveup.replay(moveup.load(shared_data / "utrecht" / "region"))
    late = {name: 1 - score.on_time for name, score in result.policies.items()}
    assert late == pytest.approx({"static": 0.071, "dmexclp": 0.047, "table": 0.036}, abs=0.009)
    assert result.policies["table"].moves_per_unit_day == pytest.approx(20, abs=2)


def test_several_files_are_one_trace_whose_calls_can_be_written_out(town, cli, tmp_path):
    (folder := tmp_path / "calls").mkdir()
    for day, name in (2, "=1+1"), (3, "B"):
        (folder / f"{day}.csv").write_text(f"id,time,zone\n{name},2026-03-0{day} 08:00,Z1\n")
    files, out = sorted(folder.iterdir()), tmp_path / "out.csv"
    assert cli("replay", town, *files, "--policy", "static", "--calls-out", out).code == 0
    rows = list(csv.DictReader(out.read_text().splitlines()))
    result = moveup.replay(moveup.load(town), files, policies=["static"])
    assert [row["call"] for row in rows] == ["'=1+1", "B"]
    assert list(rows[0]) == list(result.columns())
    for row, response_s in zip(rows, result.columns("static")["response_s"], strict=True):
        stages_s = (float(row[f"{stage}_s"]) for stage in ("handling", "wait", "chute", "drive"))
        assert sum(stages_s) == pytest.approx(response_s, abs=0.01)
    assert "Why calls were late" in result._repr_html_()
    assert "would write over" in cli("replay", town, folder, "--calls-out", files[0]).err


def test_the_choice_of_unit_is_replayed_beside_the_usual_dispatch(town):
    region = moveup.load(town, {"priorities": TWO_PRIORITIES})
    same = {"tables": moveup.build(region), "policies": ["static", "dmexclp"], "calls": 300}
    usual, chosen = (moveup.replay(region, choose_units=on, **same) for on in (False, True))
    assert chosen.before == usual.policies["static"]
    assert (chosen.records["static"].unit != usual.records["static"].unit).any()
    parts, whole = chosen.gain_parts["dmexclp"], chosen.policies["dmexclp"].gain
    assert parts.moves == usual.policies["dmexclp"].gain
    assert parts.moves.on_time.value + parts.choice.on_time.value == pytest.approx(
        whole.on_time.value
    )


def test_crews_that_ignore_every_move_make_none(town, cli):
    options = "--calls", 60, "--policy", "table", "--feed", "ignore_share=1", "--json"
    result = cli("replay", town, *options).json
    assert result["policies"]["table"]["moves_per_unit_day"] == 0
    assert result["policies"]["table"]["rejected_moves"] > 0 < result["feed"]["ignore_share"]
