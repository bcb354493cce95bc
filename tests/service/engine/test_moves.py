import pytest

from moveup_contracts.events import Event, Status
from moveup_service.engine import SHADOW, Engine, MoveClosed
from tests.service.engine.towns import (
    HOP_S,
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
)


@pytest.fixture
def engine():
    """A is advised to go from S3 to S1, as move m-1. B is where the table wants it."""
    engine = Engine(road(), nested([1, 5]))
    assert advice(engine.apply([parked("A", 3), parked("B", 5)], MONDAY)) == {"A": "S1"}
    return engine


def test_an_accepted_move_arrives_when_its_drive_is_over(engine):
    assert states(engine.answer("m-1", True, MONDAY + 5)) == [("m-1", "accepted")]
    assert states(engine.tick(MONDAY + 2 * HOP_S - 1)) == []
    assert states(engine.tick(MONDAY + 2 * HOP_S)) == [("m-1", "arrived")]


def test_a_fix_on_the_way_puts_the_arrival_off_and_one_at_the_site_ends_the_move(engine):
    engine.answer("m-1", True, MONDAY)
    engine.apply([Event("A", MONDAY + 500, None, *position(2))], MONDAY + 500)
    assert states(engine.tick(MONDAY + 700)) == []
    there = Event("A", MONDAY + 710, None, *position(1))
    assert states(engine.apply([there], MONDAY + 710)) == [("m-1", "arrived")]


def test_after_a_rejection_another_unit_takes_the_most_important_site(engine):
    assert advice(engine.answer("m-1", False, MONDAY)) == {"B": "S1"}
    assert posted(engine) == {"A": "S3", "B": "S1"}
    engine.answer("m-2", True, MONDAY)
    assert engine.tick(MONDAY + 899).moves == []
    assert advice(engine.tick(MONDAY + 900)) == {"A": "S5"}


def test_an_unanswered_move_expires_and_is_advised_again_from_where_the_unit_still_is(engine):
    outcome = engine.tick(MONDAY + 300)
    assert states(outcome) == [("m-1", "expired"), ("m-2", "proposed")]
    assert (outcome.moves[0].from_site, outcome.moves[0].drive_s) == ("S3", 2 * HOP_S)


def test_a_closed_or_lapsed_move_cannot_be_answered(engine):
    with pytest.raises(MoveClosed):
        engine.answer("m-1", True, MONDAY + 300)
    assert ("m-1", "superseded") in states(engine.apply([dispatched("A")], MONDAY))
    with pytest.raises(MoveClosed):
        engine.answer("m-1", True, MONDAY)


def test_a_posting_in_the_cad_overrules_the_advice(engine):
    outcome = engine.apply([Event("A", MONDAY, site="S4")], MONDAY)
    assert states(outcome)[0] == ("m-1", "superseded")
    assert posted(engine)["A"] == "S4"


def test_a_posting_at_the_advised_site_accepts_the_move(engine):
    assert states(engine.apply([Event("A", MONDAY, site="S1")], MONDAY)) == [("m-1", "accepted")]


def test_an_order_by_hand_is_an_accepted_move_that_is_not_undone(engine):
    engine.post("B", "S0", MONDAY)
    (order,) = [move for move in engine.view(MONDAY).moves if move.unit == "B"]
    assert (order.site, order.state) == ("S0", "accepted")


def test_a_preview_gives_the_coverage_formula_and_changes_nothing(engine):
    before = engine.dump()
    preview = engine.preview("A", "S4", MONDAY)
    # S3 and S5 reach Z4 twice and Z2, Z3 and Z5 once. S4 and S5 reach Z4 and Z5 twice, Z3 once.
    assert preview.before.expected == pytest.approx((0.75 + 3 * 0.5) / 6)
    assert preview.after.expected == pytest.approx((2 * 0.75 + 0.5) / 6)
    assert engine.dump() == before


def test_an_old_status_is_dropped_while_its_newer_position_counts(engine):
    engine.apply([dispatched("A", MONDAY + 60)], MONDAY + 60)
    outcome = engine.apply([freed("A", 0, MONDAY + 30)], MONDAY + 61)
    unit = engine.view(MONDAY + 61).units[0]
    assert (unit.status, (unit.lat, unit.lon)) == ("dispatched", position(0))
    assert len(outcome.warnings) == 1


@pytest.mark.parametrize("where", [(0.0, 0.0), (5.0, 52.0)])
def test_a_wild_position_is_dropped_while_its_status_counts(engine, where):
    outcome = engine.apply([Event("B", MONDAY + 1, Status.ON_SCENE, *where)], MONDAY + 1)
    unit = engine.view(MONDAY + 1).units[1]
    assert (unit.status, (unit.lat, unit.lon)) == ("on_scene", position(5))
    assert "outside the region" in outcome.warnings[0]


def test_without_fixes_the_position_is_estimated_and_stale(engine):
    engine.answer("m-1", True, MONDAY)
    unit = engine.view(MONDAY + HOP_S).units[0]
    assert unit.stale
    assert (unit.lat, unit.lon) == pytest.approx(position(2))


def test_shadow_mode_keeps_advising_from_where_units_are_seen():
    engine = Engine(road(), nested([1]), mode=SHADOW)
    assert advice(engine.apply([freed("A", 4)], MONDAY)) == {"A": "S1"}
    assert posted(engine) == {"A": "S4"}
    assert engine.coverage(MONDAY, followed=False).zones.tolist() == [0, 0, 0, 0.5, 0.5, 0.5]
    assert engine.coverage(MONDAY).zones.tolist() == [0.5, 0.5, 0.5, 0, 0, 0]
    there = Event("A", MONDAY + 900, None, *position(1))
    assert states(engine.apply([there], MONDAY + 900)) == [("m-1", "arrived")]
    assert posted(engine, MONDAY + 900) == {"A": "S1"}


def test_until_a_move_is_answered_the_unit_can_be_seen_where_it_really_is(engine):
    unit = engine.view(MONDAY + 200, followed=False).units[0]
    assert (unit.site, unit.arrive_s, (unit.lat, unit.lon)) == ("S3", None, position(3))


@pytest.mark.parametrize(("site", "drive_s"), [(3, 0), (4, HOP_S)])
def test_advice_that_replaces_unanswered_advice_starts_from_the_real_site(engine, site, drive_s):
    (move,) = engine.use(nested([site, 5]), MONDAY + 200).moves
    assert (move.from_site, move.site, move.drive_s) == ("S3", f"S{site}", drive_s)


@pytest.mark.parametrize("policy", ["static", "table"])
def test_a_posting_in_the_cad_is_not_reversed(policy):
    engine = Engine(road(6, {"policy.name": policy, "policy.auto_accept": True}), nested([1, 5]))
    engine.apply([parked("A", 1), parked("B", 5)], MONDAY)
    assert "A" not in advice(engine.apply([Event("A", MONDAY + 1, site="S3")], MONDAY + 1))
    assert posted(engine)["A"] == "S3"


@pytest.mark.parametrize("after_s", [-1, 1])
def test_a_posting_that_is_late_or_for_a_busy_unit_gets_a_warning(engine, after_s):
    engine.apply([dispatched("B")], MONDAY)
    assert len(engine.apply([Event("B", MONDAY + after_s, site="S0")], MONDAY + 1).warnings) == 1


def test_advice_left_over_from_shadow_mode_is_given_anew():
    shadow, live = Engine(road(), nested([1]), mode=SHADOW), Engine(road(), nested([1]))
    shadow.apply([parked("A", 4)], MONDAY)
    live.load(shadow.dump())
    assert states(live.tick(MONDAY + 1)) == [("m-1", "expired"), ("m-2", "proposed")]
    assert posted(live) == {"A": "S1"}


@pytest.mark.parametrize("at", [position(1), (None, None)], ids=["with a fix", "without"])
def test_a_cancelled_dispatch_leaves_no_card(at):
    engine = Engine(road(), nested([1, 5]))
    engine.apply([parked("A", 1), parked("B", 5)], MONDAY)
    assert advice(engine.apply([dispatched("A")], MONDAY)) == {"B": "S1"}
    outcome = engine.apply([Event("A", MONDAY + 200, Status.AVAILABLE, *at)], MONDAY + 200)
    assert [(move.site, move.state) for move in outcome.moves] == [
        ("S1", "arrived"),
        ("S5", "arrived"),
    ]
    assert (posted(engine), engine.view(MONDAY + 200).moves) == ({"A": "S1", "B": "S5"}, [])


def test_a_unit_elsewhere_in_its_sites_zone_gets_a_card_with_a_drive():
    (move,) = Engine(road(), nested([1])).apply([freed("A", 1.3)], MONDAY).moves
    assert (move.state, move.drive_s) == ("proposed", pytest.approx(1_027 / 10, abs=0.1))


def test_without_gps_a_crew_is_still_told_to_return_after_a_call():
    engine = Engine(road(), nested([1]))
    engine.apply([parked("A", 1), dispatched("A")], MONDAY)
    (move,) = engine.apply([Event("A", MONDAY + 3_600, Status.AVAILABLE)], MONDAY + 3_600).moves
    assert move.state == "proposed"


def test_an_open_card_has_the_figures_of_now():
    engine = Engine(road(6, {"policy.threshold": 0}), nested([1], homes=[1, 4, 5]))
    (move,) = engine.apply([freed("A", 0), parked("B", 4), parked("C", 5)], MONDAY).moves
    assert engine.view(MONDAY).moves == [move]
    assert move.reason == "Back to its home site, with 3 units free; coverage 33% → 58%"
    engine.apply([dispatched("C")], MONDAY)
    (card,) = engine.view(MONDAY).moves
    assert card.reason == "Back to its home site, with 2 units free; coverage 25% → 50%"
    assert (card.id, card.coverage_before, card.coverage_after) == (move.id, 0.25, 0.5)


@pytest.mark.parametrize(("after_s", "chute_s"), [(299, 0), (300, 60)])
def test_a_unit_that_has_stood_without_a_site_needs_its_chute_time(after_s, chute_s):
    engine = Engine(road(6, {"response.chute_s": 60}), nested([1]))
    engine.apply([freed("A", 4)], MONDAY)
    engine.answer("m-1", False, MONDAY)
    now_s = MONDAY + after_s
    assert engine.rank(*position(5), 0, now_s, now_s)[0].eta_s == HOP_S + chute_s


def test_a_move_that_is_accepted_in_shadow_mode_does_not_stay_open_for_ever():
    engine = Engine(road(), nested([1]), mode=SHADOW)
    engine.apply([parked("A", 4)], MONDAY)
    engine.answer("m-1", True, MONDAY)
    assert states(engine.tick(MONDAY + 3_600))[0] == ("m-1", "superseded")
    assert engine.due_s > MONDAY + 3_600
