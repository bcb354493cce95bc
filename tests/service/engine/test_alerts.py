"""Each alert is raised at its limit, planned around, and cleared."""

from datetime import time

import pytest

from moveup_contracts.events import Event, Status
from moveup_contracts.roster import Crew, Shift
from moveup_service.engine import SHADOW, Engine, Refused
from tests.service.engine.towns import (
    HOP_S,
    MONDAY,
    advice,
    freed,
    nested,
    parked,
    position,
    posted,
    road,
    states,
    unit_of,
)

HOUR_S, DAY_S = 3_600, 86_400


def alerts(engine, after_s):
    return [(a.kind, a.unit, a.since_s - MONDAY) for a in engine.alerts(MONDAY + after_s)]


def seen(engine, unit, zone, *after_s):
    """Fixes at one place, which may lie between zones. Gives the last outcome."""
    fixes = [Event(unit, MONDAY + each, None, *position(zone)) for each in after_s]
    return [engine.apply([fix], fix.time_s) for fix in fixes][-1]


def settled(settings=None, **options):
    """A is at S1, which the table fills first, and B is at S4."""
    roster = options.pop("roster", ())
    engine = Engine(road(6, settings, roster=roster), nested([1, 4]), drop_silent=True, **options)
    assert engine.apply([parked("A", 1), parked("B", 4)], MONDAY).moves == []
    return engine


def accepted(settings=None):
    """A has accepted m-1, from S3 to S1."""
    engine = Engine(road(6, settings), nested([1, 5]))
    engine.apply([parked("A", 3), parked("B", 5)], MONDAY)
    engine.answer("m-1", True, MONDAY)
    return engine


def test_a_crew_that_does_not_set_off_is_planned_around_until_it_does():
    engine = accepted()
    assert seen(engine, "A", 3, *range(59, 600, 60)).changes == alerts(engine, 599) == []
    assert advice(seen(engine, "A", 3, 600)) == {"B": "S1"}
    assert alerts(engine, 600) == [("not_set_off", "A", 600)]
    assert engine.view(MONDAY + 600).sites[1].on_the_way == 1
    seen(engine, "A", 2.8, 630)
    assert (alerts(engine, 630), posted(engine)) == ([], {"A": "S1", "B": "S5"})


def test_the_move_of_a_crew_that_has_not_set_off_does_not_arrive_by_the_clock():
    engine = accepted()
    seen(engine, "A", 3, 300, 600)
    assert ("m-1", "arrived") not in states(engine.tick(MONDAY + HOUR_S))
    assert engine.coverage_now(MONDAY + HOUR_S).zones[:3].tolist() == [0, 0, 0.5]


def test_one_scarce_fix_shows_that_a_crew_never_left():
    engine = accepted()
    assert states(engine.tick(MONDAY + 2 * HOP_S)) == [("m-1", "arrived")]
    seen(engine, "A", 3, HOUR_S)
    assert alerts(engine, HOUR_S) == [("not_set_off", "A", 600)]


@pytest.mark.parametrize("ending", ["rejected", "dispatched", "posted back"])
def test_the_alert_ends_with_the_order(ending):
    engine, now_s = accepted(), MONDAY + 601
    seen(engine, "A", 3, 300, 600)
    if ending == "rejected":
        engine.answer("m-1", False, now_s)
    elif ending == "dispatched":
        engine.apply([Event("A", now_s, Status.DISPATCHED)], now_s)
    else:
        engine.post("A", "S3", now_s)
    assert alerts(engine, 601) == []


def test_a_unit_that_stays_away_is_replaced_and_offered_the_site_that_is_left():
    engine = settled()
    assert seen(engine, "A", 4.6, *range(60, 960, 60)).changes == alerts(engine, 959) == []
    outcome = seen(engine, "A", 4.6, 960)
    assert alerts(engine, 960) == [("away_from_site", "A", 960)]
    assert [(m.unit, m.site, m.kind, m.drive_s) for m in outcome.moves] == [
        ("B", "S1", "relocation", 3 * HOP_S),
        ("A", "S4", "return", HOP_S),
    ]
    assert "12.3 km from S1" in engine.alerts(MONDAY + 960)[0].text  # 0.18° at 52° north
    seen(engine, "A", 4.2, 1_020)
    assert alerts(engine, 1_020) == []


@pytest.mark.parametrize("policy", ["static", "as_is", "dmexclp", "table", "lookahead"])
@pytest.mark.parametrize("auto_accept", [False, True])
def test_a_fleet_that_stays_away_is_called_back_once(policy, auto_accept):
    settings = {"policy.auto_accept": auto_accept, "policy.expire_s": DAY_S}
    engine, moves = settled(settings | {"policy.name": policy, "policy.moves_per_day": 0}), []
    for now_s in range(int(MONDAY) + 60, int(MONDAY) + HOUR_S, 300):
        moves += engine.apply([Event(u, now_s, None, *position(5.4)) for u in "AB"], now_s).moves
    assert sorted(move.unit for move in moves) == ["A", "B"]
    assert [kind for kind, *_ in alerts(engine, HOUR_S)] == ["away_from_site"] * 2


def test_a_unit_that_waits_at_another_wanted_site_is_given_it():
    engine = settled()
    seen(engine, "A", 4, 60, 960)
    assert (alerts(engine, 960), posted(engine)) == ([], {"A": "S4", "B": "S1"})


@pytest.mark.parametrize(
    "fixes",
    [
        [],
        [(3, 60)],
        [(2, 60), (3, 2 * HOUR_S), (4, 4 * HOUR_S)],
        [(5 - step / 10, 120 * step) for step in range(1, 40)],
        [(1.2, 60 * step) for step in range(1, 60)],
    ],
    ids=["no GPS", "one fix", "scarce fixes", "a slow drive back", "parked 700 m off"],
)
def test_no_false_alarm(fixes):
    engine = settled()
    for zone, after_s in fixes:
        assert seen(engine, "A", zone, after_s).changes == alerts(engine, after_s) == []
    assert engine.tick(MONDAY + 12 * HOUR_S).changes == alerts(engine, 12 * HOUR_S) == []


def test_an_accepted_move_raises_nothing_without_gps():
    engine = accepted()
    engine.apply([Event("A", MONDAY + 660, Status.AVAILABLE, site="S3")], MONDAY + 660)
    assert (alerts(engine, 660), posted(engine)["A"]) == ([], "S1")


def test_a_unit_that_parks_beside_its_site_arrives():
    engine = accepted()
    seen(engine, "A", 1.2, *range(500, 800, 30))
    assert states(seen(engine, "A", 1.2, 800)) == [("m-1", "arrived")]
    assert engine.view(MONDAY + 800).sites[1].parked == 1


def test_shadow_mode_expects_no_crew_to_go_anywhere():
    engine = settled(mode=SHADOW)
    seen(engine, "A", 2.5, 60, HOUR_S)
    assert alerts(engine, HOUR_S) == []


@pytest.mark.parametrize(("settings", "limit_s"), [({}, 7_200), ({"tracking.at_hospital_s": 9}, 9)])
def test_a_status_that_lasts_too_long_counts_from_its_start(settings, limit_s):
    engine = settled(settings | {"policy.auto_accept": True})
    for after_s in (0, limit_s - 1):
        engine.apply([Event("B", MONDAY + after_s, Status.AT_HOSPITAL)], MONDAY + after_s)
    assert (alerts(engine, limit_s - 1), engine.due_s) == ([], MONDAY + limit_s)
    assert alerts(engine, limit_s) == [("status_too_long", "B", limit_s)]
    assert engine.tick(MONDAY + limit_s).units == {"B"}
    assert engine.due_s > MONDAY + limit_s
    engine.apply([freed("B", 0, MONDAY + limit_s)], MONDAY + limit_s)
    assert alerts(engine, limit_s) == []


def test_a_limit_of_0_raises_nothing():
    off = ("set_off_s", "away_s", "at_hospital_s")
    engine = accepted({f"tracking.{name}": 0 for name in off})
    engine.apply([Event("B", MONDAY, Status.AT_HOSPITAL)], MONDAY)
    seen(engine, "A", 3, 60, 600, DAY_S)
    assert alerts(engine, DAY_S) == []


def first_silence(engine, unit):
    """Tick as the service does, and say after how long the unit stops counting."""
    while not unit_of(engine, unit).silent:
        now_s = engine.due_s
        engine.tick(now_s)
    return now_s - MONDAY


EARLY, NIGHT = Shift(time(22), time(6)), Shift(time(0, 30), time(8))


@pytest.mark.parametrize(
    ("shift_end_h", "shift", "heard_h", "silent_h"),
    [
        (None, None, 0, 24),
        (8, None, 0, 9),
        (8, None, 10, 11),  # overtime
        (8, None, 20, 44),  # another shift, whose end nobody gave
        (None, EARLY, 0, 7),
        (None, EARLY, 6.5, 7.5),
        (None, NIGHT, 0, 9),  # early for work
        (8, EARLY, 0, 9),
    ],
)
def test_when_a_silent_unit_stops_counting(shift_end_h, shift, heard_h, silent_h):
    engine = settled({"crew.homeward_s": 0}, roster=[Crew("A", shifts=(shift,) * bool(shift))])
    if shift_end_h:
        engine.apply([Event("A", MONDAY, shift_end_s=MONDAY + shift_end_h * HOUR_S)], MONDAY)
    seen(engine, "A", 1, heard_h * HOUR_S)
    assert first_silence(engine, "A") == silent_h * HOUR_S
    assert ("unit_silent", "A", silent_h * HOUR_S) in alerts(engine, silent_h * HOUR_S)


def test_a_silent_unit_is_replaced_and_counts_again_at_its_site_when_it_is_heard_from():
    engine = settled()
    seen(engine, "B", 4, HOUR_S)
    outcome = engine.tick(MONDAY + DAY_S)
    assert (outcome.level, advice(outcome)) == (1, {"B": "S1"})
    outcome = engine.apply([Event("A", MONDAY + DAY_S, Status.AVAILABLE)], MONDAY + DAY_S)
    assert (outcome.level, alerts(engine, DAY_S)) == (2, [])
    assert posted(engine) == {"A": "S1", "B": "S4"}


def test_a_unit_cannot_be_posted_once_it_is_silent_even_before_the_timer_has_run():
    with pytest.raises(Refused, match="it is silent"):
        settled().post("A", "S0", MONDAY + DAY_S)


def test_a_silent_unit_is_not_offered_for_a_call_even_before_the_timer_has_run():
    assert settled().rank(*position(1), 0, MONDAY + DAY_S, MONDAY + DAY_S) == []


def test_in_a_replay_silence_means_nothing():
    engine = Engine(road(), nested([1]))
    engine.apply([parked("A", 1)], MONDAY)
    assert engine.tick(MONDAY + 9 * DAY_S).level == 1
