"""A replay beside an export whose truth is known."""

import json
from dataclasses import replace

import numpy as np
import pytest

from moveup_contracts.notes import InputWarning
from moveup_contracts.trace import Responses
from moveup_offline.files.reality_check import CHECK_FILE, read_check, write_check
from moveup_replay.reality import reality_check
from tests.replay.made_up import records_of, tiered, trace_of
from tests.service.engine.towns import road

CALLS = 800
RED = np.arange(CALLS) % 2 == 0
STAGES_S = {"handling": 60.0, "waiting": 0.0, "chute": 40.0, "drive": 150.0}


def checked(region=None, units="A", every_s=3_600.0, **real_s):
    """The model has `STAGES_S`. A call that really waited went 5 s after its unit came free."""
    handling_s, wait_s, chute_s, drive_s = (
        np.broadcast_to(each, CALLS) for each in (STAGES_S | real_s).values()
    )
    trace = trace_of(np.where(RED, "red", "green"), np.arange(CALLS) % 4, every_s=every_s)
    sent_s = trace.time_s + handling_s + wait_s
    arrived_s, never = sent_s + chute_s + drive_s, np.full(CALLS, np.nan)
    free_s = np.where(np.roll(wait_s, -1) > 0, np.roll(sent_s, -1) - 5, arrived_s + 600)
    names = np.resize(np.array(list(units), object), CALLS)
    times_s = sent_s, sent_s + chute_s, arrived_s, never, never, free_s
    responses = Responses(np.arange(CALLS), names, *times_s)
    trace = replace(trace, response_s=arrived_s - trace.time_s, responses=responses)
    region = region or tiered()
    model = {f"{name}_s": np.full(CALLS, STAGES_S[name]) for name in ("handling", "chute", "drive")}
    records = records_of(region.standard.on_clock_s(*model.values()), **model)
    return reality_check(region, trace, records)


def test_a_model_that_is_right_agrees_everywhere():
    check = checked()
    assert check.trusted and check.agrees and check.error == 0
    assert [each.calls for each in check.by_priority.values()] == [400, 400]
    assert sum(each.calls for each in check.by_hour.values()) == CALLS
    assert list(check.by_area) == []  # the hills have no calls
    assert list(checked(road()).by_area) == ["Near S0", "Near S1", "Near S2", "Near S3"]


@pytest.mark.parametrize(
    ("stage", "setting"),
    [("handling", "dispatch_s"), ("chute", "chute_s"), ("drive", "travel"), ("waiting", "shifts")],
)
def test_the_stage_that_disagrees_is_named_with_its_setting(stage, setting):
    hit = np.arange(CALLS) % 4 == 2  # half of the red calls
    check = checked(**{stage: STAGES_S[stage] + 200 * hit})
    priority, worst = check.worst()
    assert (priority, worst.worst_stage, worst.error) == ("red", stage, 0.5)
    assert worst.stages_s[stage].error == pytest.approx(-100)
    assert not check.trusted and "priority red" in check.warning and setting in check.warning
    assert check.by_priority["green"].agrees


@pytest.mark.parametrize(
    ("start", "mean_s", "stages"),
    [("dispatch", 190, ["chute", "drive"]), ("en_route", 150, ["drive"])],
)
def test_real_calls_are_timed_from_where_the_clock_starts(start, mean_s, stages):
    check = checked(tiered(**{"response.clock_start": start}), handling=900)
    assert (check.real.mean_response_s, list(check.stages_s)) == (mean_s, stages)
    assert check.trusted


def test_workload_is_compared_only_where_the_replay_has_the_real_units():
    calls = {
        unit: (each.real, each.simulated) for unit, each in checked(units="AAAB").by_unit.items()
    }
    assert calls == {"A": (600, 800), "B": (200, 0)}
    assert checked(units="XY").by_unit == {}


def test_a_disagreement_on_a_few_days_says_that_they_are_few():
    stormy = 150 + 900 * (np.arange(CALLS) >= CALLS / 2)
    check = checked(every_s=216.0, drive=stormy)
    assert "only 2 days, whose real shares on time run from 0% to 100%" in check.caveat
    assert checked(every_s=216.0).caveat == checked(drive=stormy).caveat == ""


def test_a_doubt_of_init_is_given_where_the_model_disagrees():
    region = tiered(**{"as_is.days": 5})
    assert "learnt from only 5 days" in checked(region, drive=900).warning
    assert checked(region).caveat == ""


def test_a_trace_that_starts_at_the_dispatch_is_checked_from_there():
    check = checked(handling=0)
    assert check.simulated == check.real and set(check.stages_s) == {"chute", "drive"}
    assert "counts from the dispatch" in check.remarks and not checked().remarks


def test_a_check_is_stored_whole(tmp_path):
    write_check(tmp_path, replace(tiered(), check=(check := checked(drive=200))))
    assert read_check(tmp_path, tiered()) == check
    assert json.loads(json.dumps(check.as_dict())) == check.as_dict()


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1}', '{"format": 2}', "[" * 9_999])
def test_a_damaged_check_draws_a_warning(tmp_path, text):
    (tmp_path / CHECK_FILE).write_text(text)
    with pytest.warns(InputWarning, match="unchecked"):
        assert read_check(tmp_path, tiered()) is None
