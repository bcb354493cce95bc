from datetime import UTC, datetime

import pytest

from moveup_contracts.events import Event, Status
from moveup_contracts.tables import Rota, Table, Tables
from moveup_service.engine import Engine
from tests.service.engine.towns import (
    HOP_S,
    MONDAY,
    advice,
    dispatched,
    freed,
    nested,
    parked,
    posted,
    road,
    table,
)

ACCEPTING = {"policy.auto_accept": True}


def test_a_dispatch_moves_the_unit_that_the_lower_level_does_not_need():
    engine = Engine(road(), nested([1, 4]))
    engine.apply([parked("A", 1), parked("B", 4)], MONDAY)
    (move,) = engine.apply([dispatched("A")], MONDAY).moves
    assert (move.unit, move.site, move.kind, move.drive_s) == ("B", "S1", "relocation", 3 * HOP_S)


def test_a_move_says_why_and_what_it_gains():
    engine = Engine(road(demand=[5, 1, 1, 1, 1, 1]), nested([1]))
    (move,) = engine.apply([parked("A", 4)], MONDAY).moves
    # One unit that is free half the time reaches 3 of 10 calls from S4, and 7 from S1.
    assert move.reason == "Town 0 has no unit within 5 minutes; coverage 15% → 35%"
    assert move.gain == pytest.approx(0.2)


def test_a_driving_unit_is_assigned_from_where_it_has_got_to():
    engine = Engine(road(6, ACCEPTING), nested([5]))
    engine.apply([parked("A", 0)], MONDAY)
    (move,) = engine.use(nested([1]), MONDAY + 3 * HOP_S).moves
    assert (move.site, move.drive_s) == ("S1", 2 * HOP_S)


def test_above_the_threshold_all_go_home_and_below_it_the_table_applies():
    engine = Engine(road(6, ACCEPTING | {"policy.threshold": 1}), nested([2, 3, 4], [0, 1, 5]))
    engine.apply([parked("A", 0), parked("B", 1), parked("C", 5)], MONDAY)
    assert engine.apply([dispatched("A")], MONDAY).moves == []
    assert advice(engine.apply([dispatched("B")], MONDAY)) == {"C": "S2"}
    moves = engine.apply([freed("A", 3, MONDAY + 3600)], MONDAY + 3600).moves
    assert [(m.unit, m.site, m.kind, m.above_threshold) for m in moves] == [
        ("A", "S0", "return", False),
        ("C", "S5", "relocation", True),
    ]


def test_a_table_with_few_levels_implies_its_threshold():
    tables = Tables(tables=[Table(period="all", levels=[["S2"]], homes=["S0", "S5"])])
    assert Engine(road(), tables).view(MONDAY).threshold == 1


def test_units_beyond_the_table_go_where_they_add_most():
    engine = Engine(road(), nested([1]))
    engine.apply([parked("A", 1), freed("B", 0)], MONDAY)
    assert posted(engine) == {"A": "S1", "B": "S4"}


def test_static_sends_a_freed_unit_to_its_stated_home():
    engine = Engine(road(6, {"policy.name": "static"}), nested([1, 4]))
    event = freed("A", 1)._replace(home="S4")
    assert advice(engine.apply([event, freed("B", 4)], MONDAY)) == {"A": "S4", "B": "S1"}


def test_dmexclp_sends_a_freed_unit_where_it_adds_most_and_moves_nobody_else():
    engine = Engine(road(6, {"policy.name": "dmexclp"}, demand=[4, 4, 4, 3, 2, 2]), nested([0, 0]))
    # S1 adds half of 12 again, S3 half of 4 and all of 5, and S4 all of 7. S2 adds 4 + 3: nearer.
    assert advice(engine.apply([parked("A", 1), freed("B", 0)], MONDAY)) == {"B": "S2"}
    assert engine.apply([dispatched("A")], MONDAY).moves == []


def test_the_table_changes_with_the_period_in_local_time():
    periods = [{"name": "day", "start": "07:00"}, {"name": "night", "start": "22:00"}]
    region = road(6, {"periods": periods, "time_zone": "Europe/Amsterdam"})
    engine = Engine(region, Tables(tables=[table([1], period="day"), table([4], period="night")]))
    assert engine.apply([parked("A", 4)], MONDAY).moves == []
    assert engine.due_s == MONDAY + 6 * 3600
    assert advice(engine.tick(engine.due_s)) == {"A": "S1"}


def test_homes_follow_the_rota():
    start = datetime.fromtimestamp(MONDAY, UTC)
    rota = Rota(start=start, turn_s=3600, homes=[["S0", "S3"], ["S0", "S5"]], turns=[0, 1])
    tables = nested([0, 1]).model_copy(update={"rota": rota})
    engine = Engine(road(6, ACCEPTING | {"policy.name": "static"}), tables)
    engine.apply([parked("A", 0), parked("B", 3)], MONDAY)
    assert advice(engine.tick(MONDAY + 3600)) == {"B": "S5"}
    assert advice(engine.tick(MONDAY + 7200)) == {"B": "S3"}


def test_a_unit_for_which_no_site_has_room_stays_where_it_is():
    engine = Engine(road(2, capacity=1), nested([0, 1]))
    outcome = engine.apply([parked("A", 0), parked("B", 1), freed("C", 0)], MONDAY)
    assert (outcome.level, outcome.moves) == (3, [])


def test_a_unit_without_a_position_still_gets_a_site():
    engine = Engine(road(), nested([3]))
    assert advice(engine.apply([Event("A", MONDAY, Status.AVAILABLE)], MONDAY)) == {"A": "S3"}
