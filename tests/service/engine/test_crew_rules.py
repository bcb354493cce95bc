from datetime import time

import pytest

from moveup_contracts.events import Event
from moveup_contracts.roster import Crew, Shift
from moveup_service.engine import Engine
from tests.service.engine.towns import (
    MONDAY,
    advice,
    dispatched,
    freed,
    nested,
    parked,
    posted,
    road,
)

HOUR = 3600


def engine_with(rules, order, homes=None, **layout):
    return Engine(road(6, {"policy.auto_accept": True} | rules, **layout), nested(order, homes))


def test_a_unit_rests_for_the_least_gap_between_moves():
    engine = engine_with({"crew.min_gap_s": HOUR}, [1])
    engine.apply([parked("A", 0)], MONDAY)
    assert engine.use(nested([2]), MONDAY + HOUR - 1).moves == []
    assert advice(engine.use(nested([2]), MONDAY + HOUR)) == {"A": "S2"}


def test_a_drive_that_is_too_long_becomes_a_chain():
    engine = engine_with({"crew.max_drive_s": 600}, [2, 4])
    assert advice(engine.apply([parked("A", 0), parked("B", 2)], MONDAY)) == {"A": "S2", "B": "S4"}


def test_the_most_per_shift_starts_again_with_the_next_shift():
    engine = engine_with({"crew.max_per_shift": 1, "crew.shift_s": 8 * HOUR}, [1])
    engine.apply([parked("A", 0)], MONDAY)
    assert engine.use(nested([2]), MONDAY + 7 * HOUR).moves == []
    assert advice(engine.use(nested([2]), MONDAY + 8 * HOUR)) == {"A": "S2"}


def test_a_crew_is_not_moved_during_its_rostered_break():
    shift = Shift(time(0), time(8), breaks=((time(3), time(4)),))
    engine = engine_with({}, [1], roster=[Crew("A", "S0", (shift,))])
    assert engine.apply([parked("A", 0, MONDAY + 3 * HOUR)], MONDAY + 3 * HOUR).moves == []
    assert advice(engine.use(nested([1]), MONDAY + 4 * HOUR)) == {"A": "S1"}


@pytest.mark.parametrize(("wanted", "moves"), [(5, {}), (1, {"A": "S1"})])
@pytest.mark.parametrize("told_by", ["roster", "event"])
def test_near_the_end_of_a_shift_a_unit_moves_only_homeward(wanted, moves, told_by):
    now_s = MONDAY + 8 * HOUR - 600
    shifts = (Shift(time(0), time(8)),) if told_by == "roster" else ()
    engine = engine_with({}, [wanted], roster=[Crew("A", "S0", shifts)])
    events = [parked("A", 3, now_s)]
    if told_by == "event":
        events.append(Event("A", now_s, shift_end_s=MONDAY + 8 * HOUR))
    assert advice(engine.apply(events, now_s)) == moves


@pytest.mark.parametrize("policy", ["static", "dmexclp", "table", "lookahead"])
def test_no_policy_sends_a_unit_to_a_site_that_it_may_not_use(policy):
    rules = {"policy.name": policy, "crew.forbidden_sites": {"A": ["S0", "S1", "S2"]}}
    engine = engine_with(rules, [1], demand=[9, 9, 9, 1, 1, 1])
    assert advice(engine.apply([freed("A", 1)], MONDAY)) == {"A": "S3"}


def test_a_unit_that_must_make_room_is_still_kept_from_a_forbidden_site():
    rules = {"crew.min_gap_s": HOUR, "crew.forbidden_sites": {"B": ["S0"]}}
    engine = Engine(road(4, rules, capacity=1), nested([0, 1]))
    assert advice(engine.apply([parked("A", 1), freed("B", 0)], MONDAY)) == {"A": "S0", "B": "S1"}
    engine.answer("m-2", True, MONDAY)
    assert advice(engine.answer("m-1", False, MONDAY)) == {"B": "S2"}


def test_the_default_fleet_is_the_most_crews_on_duty_together():
    day, night = (Shift(time(7), time(19)),), (Shift(time(19), time(7)),)
    roster = [Crew("A", None, day), Crew("B", None, day), Crew("C", None, night)]
    periods = [{"name": "day", "start": "07:00"}, {"name": "night", "start": "19:00"}]
    assert road(roster=roster).units == 2
    assert [each.units for each in road(6, {"periods": periods}, roster=roster).periods] == [2, 1]


@pytest.mark.parametrize("policy", ["static", "dmexclp", "table", "lookahead"])
def test_an_area_keeps_its_floor_under_every_policy(policy):
    rules = {"policy.name": policy, "areas": [{"name": "The coast", "zones": ["Z5"]}]}
    engine = engine_with(rules, [1, 2, 5], demand=[9, 9, 9, 9, 1, 1])
    engine.apply([parked("A", 1), parked("B", 2), parked("C", 5)], MONDAY)
    (move,) = engine.apply([dispatched("C")], MONDAY).moves
    assert (move.unit, move.site) == ("B", "S4")
    assert move.reason.startswith("The coast must keep its cover")
    assert posted(engine) == {"A": "S1", "B": "S4"}
