"""On a road of six equal zones a unit covers its own and its neighbours, half of the time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.shadow_guess import exported, simulated
from moveup.api.build import build
from moveup_contracts.errors import InputError
from moveup_contracts.events import Event, Status
from moveup_contracts.trace import Trace
from moveup_replay.generated_region import generated_region
from moveup_replay.shadow.history import History
from moveup_replay.shadow.watcher import shadow
from tests.replay.made_up import TWO_PRIORITIES, tiered, trace_of
from tests.service.engine.towns import MONDAY, dispatched, freed, nested, parked, position, road

AT_THE_END, IN_THE_MIDDLE = 2 / 6 / 2, 3 / 6 / 2
TABLES = nested([3, 1, 4])
CLASSES = {"ALS": 1, "BLS": 1}


def watched(*events, calls=(), settings=None, start_s=-np.inf):
    """A call is its seconds since Monday, its zone and its response time."""
    after_s, zone, response_s = np.array(calls, float).reshape(-1, 3).T
    trace = Trace.of(MONDAY + after_s, zone=zone.astype(int), response_s=response_s)
    history = History([(each.time_s, [each]) for each in events], trace, True, [], start_s)
    return shadow(road(settings=settings), TABLES, history)


def posting(unit, site, after_s):
    return Event(unit, MONDAY + after_s, site=f"S{site}")


def fix(unit, zone, after_s):
    return Event(unit, MONDAY + after_s, None, *position(zone))


def fates(result):
    return [(each.move.kind, each.move.site, each.fate) for each in result.advice]


def test_coverage_is_the_mean_over_time_with_and_without_the_advice():
    result = watched(parked("A", 0), posting("A", 3, 100), fix("A", 3, 400)).summary()
    assert result["coverage"] == {
        "without_advice": pytest.approx((100 * AT_THE_END + 300 * IN_THE_MIDDLE) / 400),
        "with_advice": pytest.approx(IN_THE_MIDDLE),
    }
    assert result["advice"]["time_open"] == pytest.approx(1 / 4)


@pytest.mark.parametrize("went", [posting("A", 3, 60), fix("A", 3, 900)])
def test_a_unit_that_is_posted_or_seen_at_the_advised_site_did_the_same(went):
    result = watched(freed("A", 0.4), went)
    assert fates(result) == [("return", "S3", "same")]
    assert result.summary()["agreement"] == 1


def test_advice_that_is_ignored_for_hours_counts_once():
    result = watched(parked("A", 0), fix("A", 0, 5 * 3_600))
    assert fates(result) == [("relocation", "S3", "other")]
    assert result.summary()["agreement"] == 0


@pytest.mark.parametrize(
    ("meanwhile", "after_s", "fate"),
    [((), 60, "unknown"), ((), 600, "other"), ((fix("A", 1.5, 500),), 600, "unknown")],
)
def test_advice_that_a_call_overtakes_counts_only_if_the_unit_had_stayed_put(
    meanwhile, after_s, fate
):
    result = watched(freed("A", 0.4), *meanwhile, dispatched("A", MONDAY + after_s))
    assert fates(result) == [("return", "S3", fate)]


@pytest.mark.parametrize("went", [posting("A", 0, 100), fix("A", 0, 100)])
def test_overruled_advice_stays_open_until_the_next_call(went):
    events = freed("A", 0.4), went, dispatched("A", MONDAY + 300), fix("A", 2, 400)
    result = watched(*events, settings={"policy.name": "dmexclp"})
    assert fates(result) == [("return", "S1", "other")]
    assert result.advice[0].closed_s == MONDAY + 300
    assert result.summary()["coverage"] == {
        "without_advice": pytest.approx(AT_THE_END * 3 / 4),
        "with_advice": pytest.approx(IN_THE_MIDDLE * 3 / 4),
    }


def test_calls_are_judged_by_the_advice_that_was_open_when_they_came():
    calls = [(10, 4, 900), (20, 5, 900), (30, 0, 60), (40, 2, np.nan), (200, 0, 301), (210, 3, 300)]
    result = watched(parked("A", 0), posting("A", 3, 100), fix("A", 3, 400), calls=calls).as_dict()
    assert result["late"] == {"calls": 3, "while_advice_open": 2, "advice_would_cover": 1}
    assert result["on_time"] == {"calls": 2, "advice_would_uncover": 1}
    assert [(call["zone"], call["would_cover"]) for call in result["late_calls"]] == [
        ("Z4", {"unit": "A", "site": "S3"}),
        ("Z5", None),
    ]


def test_a_hole_in_the_record_is_not_time_watched():
    month_s = 30 * 86_400
    events = parked("A", 3), dispatched("A", MONDAY + 100), parked("A", 3, MONDAY + month_s)
    result = watched(*events, fix("A", 3, month_s + 100))
    assert result.summary()["coverage"]["without_advice"] == pytest.approx(IN_THE_MIDDLE)


def test_what_comes_before_the_start_only_places_the_units():
    events = parked("A", 0), posting("A", 3, 100), fix("A", 3, 400)
    result = watched(*events, start_s=MONDAY + 200)
    assert result.advice == []
    assert result.summary()["coverage"]["without_advice"] == pytest.approx(IN_THE_MIDDLE)


def test_one_event_gives_the_coverage_at_that_moment():
    coverage = watched(parked("A", 0)).summary()["coverage"]
    assert list(coverage.values()) == pytest.approx([AT_THE_END, IN_THE_MIDDLE])


def test_no_events_are_refused():
    with pytest.raises(InputError, match="no events"):
        watched()


@pytest.mark.parametrize("policy", ["dmexclp", "table", "lookahead"])
def test_a_fleet_that_follows_the_advice_agrees_with_it_and_has_nothing_to_gain(policy):
    region = generated_region(zones=60, sites=8, units=7)
    region, tables = region.changed({"policy.name": policy}), build(region)
    summary = shadow(region, tables, simulated(region, tables, policy, 200)[0]).summary()
    assert summary["agreement"] > 0.9
    without, advised = summary["coverage"].values()
    assert advised == pytest.approx(without, abs=0.005)


def test_an_export_shows_no_gain_for_a_fleet_whose_habit_is_the_table():
    region = generated_region(zones=60, sites=8, units=7)
    tables = build(region)
    export = simulated(region, tables, "table", 200)[1]
    known = region.changed({"as_is.habit": "table", "as_is.posts": tables.tables[0].levels})

    def gain(own):
        coverage = shadow(own, tables, exported(own, tables, export)).summary()["coverage"]
        return coverage["with_advice"] - coverage["without_advice"]

    assert gain(known) == pytest.approx(0, abs=0.003) and gain(region) > 0.01


STEPS = st.tuples(
    st.sampled_from("ABCD"),
    st.sampled_from([0, 1, 200, 2_000, 40_000]),
    st.sampled_from([None, Status.AVAILABLE, Status.AVAILABLE, *Status]),
    st.sampled_from([None, 0, 1.5, 3, 5]),
    st.sampled_from([None, None, "S0", "S3"]),
)


@given(st.lists(STEPS, min_size=1, max_size=40), st.sampled_from(["static", "dmexclp", "table"]))
def test_any_feed_gives_shares_and_a_unit_never_has_two_pieces_of_advice(steps, policy):
    times_s = MONDAY + np.cumsum([step[1] for step in steps])
    events = [
        Event(unit, time_s, status, *((None, None) if zone is None else position(zone)), site)
        for time_s, (unit, _, status, zone, site) in zip(times_s.tolist(), steps, strict=True)
    ]
    result = watched(*events, settings={"policy.name": policy})
    summary, until_s = result.summary(), {}
    assert all(0 <= share <= 1 for share in summary["coverage"].values())
    assert 0 <= summary["advice"]["time_open"] <= 1 + 1e-9
    for each in result.advice:
        assert each.move.time_s >= until_s.get(each.move.unit, 0)
        until_s[each.move.unit] = np.inf if each.closed_s is None else each.closed_s


@pytest.mark.parametrize(("unit_class", "covered"), [("ALS", 1), ("BLS", 0)])
def test_each_call_has_its_own_standard_and_only_a_suitable_unit_covers_it(unit_class, covered):
    red, green = TWO_PRIORITIES
    region = tiered(priorities=[red | {"needs": "ALS"}, green], **{"fleet.classes": CLASSES})
    calls = trace_of(["red", "green"], 4, every_s=10.0, response_s=np.array([400.0, 400]))
    events = parked("A", 0, MONDAY - 1)._replace(unit_class=unit_class), fix("A", 0, 100)
    history = History([(each.time_s, [each]) for each in events], calls, True, [])
    summary = shadow(region, TABLES, history).summary()
    red, green = summary["by_priority"].values()
    assert (red["late"]["calls"], green["late"]["calls"]) == (1, 0)
    assert red["late"]["advice_would_cover"] == covered
    assert red["coverage"]["without_advice"] == pytest.approx(AT_THE_END * covered)
    assert [each["met"] for each in summary["targets"]] == [False, True]
