"""Each call is judged by its own standard."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_replay.call_standards import CallStandards
from moveup_replay.intervals import share_of
from moveup_replay.late_causes import CAUSES, late_causes
from moveup_replay.scores import score
from tests.replay.made_up import records_of, tiered, trace_of
from tests.service.engine.towns import road

CALL = st.tuples(
    st.sampled_from(["1", "e ", "red", "GREEN", "purple"]),
    st.integers(0, 5),
    st.sampled_from([0, 300, 301, 600, 601, 900, 901]),
)


@given(st.lists(CALL, min_size=1, max_size=40))
def test_scores_are_those_of_judging_the_calls_one_by_one(calls):
    codes, zones, times_s = zip(*calls, strict=True)
    records = records_of(times_s)
    scored = score(tiered(), trace_of(codes, zones), records, records)
    green = np.array(codes) == "GREEN"
    late = np.array(times_s) > np.where(green, 900, np.where(np.equal(zones, 5), 600, 300))
    assert scored.on_time == pytest.approx(1 - late.mean())
    assert scored.weighted_late == pytest.approx(np.average(late, weights=np.where(green, 1, 4)))
    assert scored.mean_penalty == pytest.approx(scored.weighted_late)
    assert scored.on_time_by_priority == pytest.approx(
        {
            name: 1 - late[own].mean()
            for name, own in (("red", ~green), ("green", green))
            if any(own)
        }
    )
    assert sum(scored.late_by_cause.values()) == late.sum()


def test_a_region_without_priorities_reports_the_codes_of_the_trace():
    records = records_of([100, 400, 100])
    scored = score(road(), trace_of(["B", "A", ""]), records, records)
    assert scored.on_time_by_priority == {"A": 0, "B": 1}


def test_unknown_priorities_are_named_and_counted():
    (warning,) = CallStandards(tiered(), trace_of(["1", "X", "X", ""])).warnings
    assert "3 calls" in warning and "'X'" in warning and "most urgent, 'red'" in warning


def test_saving_urgent_calls_at_the_cost_of_as_many_others_is_a_gain_by_weight():
    trace, call = trace_of(["red", "green"] * 500), np.arange(1_000)
    before, after = (records_of(np.where(call % 10 == at, 1_000, 100)) for at in (0, 1))
    gain = score(tiered(), trace, after, before).gain
    assert gain.fewer_late.value == 0
    assert gain.fewer_weighted_late.value == pytest.approx((4 - 1) / 4)
    assert gain.fewer_late_by_priority["red"].value == pytest.approx(1)
    assert gain.fewer_late_by_priority["green"] is None


def test_no_interval_saves_more_than_all_late_calls():
    trace, late = trace_of(["red"] * 200), np.arange(200) < 3
    before, after = records_of(np.where(late, 1_000, 100)), records_of(np.full(200, 100))
    fewer = score(tiered(), trace, after, before).gain.fewer_late
    assert fewer.low < 0 and fewer.value == pytest.approx(1) and fewer.high == 1


@pytest.mark.parametrize(
    ("late_every", "green_s", "red", "green"),
    [(20, 500, "met", "met"), (10, 600, "met?", "met?"), (5, 700, "missed", "missed")],
)
def test_a_target_is_met_or_missed_and_says_when_that_could_be_chance(
    late_every, green_s, red, green
):
    red_s = np.where(np.arange(1_000) % late_every, 100, 700)
    records = records_of(np.append(red_s, np.full(1_000, green_s)))
    trace = trace_of(["red"] * 1_000 + ["green"] * 1_000)
    targets = score(tiered(), trace, records, records).targets
    assert [(each.priority, each.outcome) for each in targets] == [("red", red), ("green", green)]
    assert [each.wanted for each in targets] == ["90% in 5 min", "in 15 min, mean 10 min"]


def test_an_area_is_held_to_its_own_limit():
    records = records_of([400, 400, 700])
    whole, hills = score(tiered(), trace_of(["red"] * 3, [0, 5, 5]), records, records).targets
    assert (whole.area, whole.threshold_s, whole.on_time.value) == (None, None, 1 / 3)
    assert (whole.wanted, hills.wanted) == ("90% in 5 min or its area's", "90% in 10 min")
    assert (hills.area, hills.threshold_s, hills.on_time.value) == ("Hills", 600, 1 / 2)


def test_a_share_of_all_or_none_is_not_certain():
    share = share_of(np.arange(60.0), np.ones(60, bool))
    assert (share.low, share.high) == pytest.approx((60 / (60 + 1.96**2), 1))  # Wilson


@pytest.mark.parametrize(
    ("best_s", "expected_s", "wait_s", "response_s", "cause"),
    [
        (400, 500, 50, 550, "out_of_reach"),
        (100, 200, 150, 350, "no_unit_free"),
        (100, 500, 10, 510, "no_unit_free"),
        (100, 500, 0, 500, "badly_placed"),
        (100, 200, 0, 350, "slow"),
        (100, 200, 10, 400, "slow"),
        (400, 200, 0, 350, "slow"),  # a unit that was passing by
        (400, 500, 0, 300, None),
    ],
)
def test_a_late_call_has_one_cause(best_s, expected_s, wait_s, response_s, cause):
    times = {"best_s": best_s, "expected_s": expected_s, "wait_s": wait_s}
    records = records_of([response_s], **{name: np.array([s], float) for name, s in times.items()})
    (found,) = late_causes(CallStandards(tiered(), trace_of(["red"])), records)
    assert [*CAUSES, None][found] == cause
