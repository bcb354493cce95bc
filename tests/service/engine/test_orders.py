"""What an event's `site` does: only a change is an order."""

import pytest

from moveup_contracts.events import Event, Status
from moveup_service.engine import Engine, Refused
from tests.service.engine.towns import (
    MONDAY,
    advice,
    dispatched,
    freed,
    nested,
    parked,
    position,
    posted,
    road,
    states,
    unit_of,
)

REPEATS = {
    "status, fix and site": lambda time_s: parked("A", 3, time_s),
    "status and site": lambda time_s: Event("A", time_s, Status.AVAILABLE, site="S3"),
    "with the time of the change": lambda _: Event("A", MONDAY, Status.AVAILABLE, site="S3"),
    "site alone": lambda time_s: Event("A", time_s, site="S3"),
}


@pytest.fixture
def engine():
    """A is advised to go from S3 to S1, as move m-1. B is where the table wants it."""
    engine = Engine(road(), nested([1, 5]))
    engine.apply([parked("A", 3), parked("B", 5)], MONDAY)
    return engine


@pytest.mark.parametrize("repeat", REPEATS.values(), ids=REPEATS)
@pytest.mark.parametrize("accepted", [False, True])
@pytest.mark.parametrize("listed", [False, True])
def test_a_repeat_closes_no_move_and_holds_no_unit(engine, repeat, accepted, listed):
    if accepted:
        engine.answer("m-1", True, MONDAY)
    for time_s in (MONDAY + 30, MONDAY + 60):
        outcome = engine.apply([repeat(time_s), *[parked("B", 5, time_s)] * listed], time_s)
        assert (outcome.changes, outcome.warnings) == ([], [])
    assert (unit_of(engine, "A").site, unit_of(engine, "A").held_until_s) == ("S1", None)


def test_a_change_in_a_list_is_an_order(engine):
    outcome = engine.apply([Event("A", MONDAY + 1, site="S4"), parked("B", 5)], MONDAY + 1)
    assert states(outcome)[0] == ("m-1", "superseded")
    assert (unit_of(engine, "A").site, unit_of(engine, "A").held_until_s) == ("S4", MONDAY + 901)
    assert advice(outcome) == {"B": "S1"}


def test_the_feeds_echo_of_an_accepted_move_leaves_the_next_move_open(engine):
    engine.answer("m-1", True, MONDAY)
    assert advice(engine.use(nested([0, 5]), MONDAY + 1)) == {"A": "S0"}
    assert engine.apply([Event("A", MONDAY + 2, site="S1")], MONDAY + 2).changes == []


def test_a_posting_to_the_old_site_long_after_it_was_last_named_is_an_order(engine):
    engine.answer("m-1", True, MONDAY)
    engine.apply([Event("A", MONDAY + 3_600, site="S3")], MONDAY + 3_600)
    assert posted(engine)["A"] == "S3"


@pytest.mark.parametrize(("during_call", "moves"), [("S3", {"A": "S1"}), (None, {})])
def test_a_site_that_is_repeated_through_a_call_is_no_posting_after_it(during_call, moves):
    engine = Engine(road(6, {"policy.name": "dmexclp"}, demand=[1, 1, 1, 0, 0, 0]), nested([1]))
    engine.apply([parked("A", 3)], MONDAY)
    engine.apply([dispatched("A", MONDAY + 1)._replace(site=during_call)], MONDAY + 1)
    free = freed("A", 0, MONDAY + 60)._replace(site="S3")
    assert advice(engine.apply([free], MONDAY + 60)) == moves


def test_a_unit_whose_return_is_rejected_takes_the_site_that_the_feed_repeats(engine):
    engine.apply([dispatched("A")._replace(site="S3")], MONDAY)
    outcome = engine.apply([freed("A", 0, MONDAY + 1)._replace(site="S3")], MONDAY + 1)
    engine.answer(next(move.id for move in outcome.moves if move.unit == "A"), False, MONDAY + 2)
    engine.apply([Event("A", MONDAY + 30, Status.AVAILABLE, site="S3")], MONDAY + 30)
    assert posted(engine)["A"] == "S3"


@pytest.mark.parametrize(("early_s", "site"), [(0, "S4"), (300, "S4"), (301, "S1")])
@pytest.mark.parametrize("overtaken", [False, True])
@pytest.mark.parametrize("listed", [False, True])
def test_a_posting_just_before_its_available_counts(engine, early_s, site, overtaken, listed):
    engine.apply([dispatched("A")], MONDAY)
    engine.answer("m-2", False, MONDAY)
    now_s = MONDAY + 600
    events = [Event("A", now_s - early_s, site="S4"), freed("A", 0, now_s)]
    events = events[::-1] if overtaken else events
    for sent in [events] if listed else [[event] for event in events]:
        engine.apply(sent, now_s)
    assert posted(engine)["A"] == site


@pytest.mark.parametrize("field", ["site", "home"])
def test_an_unknown_site_is_dropped_while_the_status_counts(engine, field):
    outcome = engine.apply([dispatched("B")._replace(**{field: "S9"})], MONDAY + 1)
    assert outcome.level == 1
    assert outcome.warnings[0].startswith(f"B: dropped its {field}: unknown site 'S9'")


def test_a_posting_to_an_unknown_site_is_refused_only_if_nothing_else_would_be_lost(engine):
    posting, before = Event("B", MONDAY, site="S9"), engine.dump()
    with pytest.raises(Refused, match="unknown site 'S9'"):
        engine.apply([posting], MONDAY + 1)
    assert engine.dump() == before
    outcome = engine.apply([dispatched("A"), posting], MONDAY + 1)
    assert (outcome.level, len(outcome.warnings)) == (1, 1)


@pytest.mark.parametrize(("name", "warnings"), [("a", 1), (" A\t", 1), ("A1", 0)])
def test_an_id_that_differs_only_in_case_or_spaces_draws_a_warning(engine, name, warnings):
    outcome = engine.apply([Event(name, MONDAY, Status.ON_SCENE, *position(2))], MONDAY)
    assert ["differs from 'A'" in each for each in outcome.warnings] == [True] * warnings
