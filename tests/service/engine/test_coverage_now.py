"""A unit reaches its own zone and the two beside it, and is free half the time."""

import pytest

from moveup_contracts.events import Event
from moveup_service.engine import Engine
from tests.service.engine.towns import HOP_S, MONDAY, nested, parked, position, road


def test_it_follows_the_fixes_while_the_planned_figure_stays():
    engine = Engine(road(), nested([1, 4]))
    engine.apply([parked("A", 1), parked("B", 4)], MONDAY)
    assert engine.view(MONDAY).coverage_now == engine.view(MONDAY).expected_coverage
    engine.apply([Event(unit, MONDAY + 60, None, *position(5)) for unit in "AB"], MONDAY + 60)
    view = engine.view(MONDAY + 200)
    assert (view.coverage_now, view.expected_coverage) == pytest.approx((2 * 0.75 / 6, 0.5))


def test_without_fixes_a_unit_is_on_its_way_only_once_its_move_is_accepted():
    engine = Engine(road(6, {"policy.expire_s": 3_600}), nested([1]))
    engine.apply([parked("A", 4)], MONDAY)
    assert engine.coverage_now(MONDAY + HOP_S).zones.tolist() == [0, 0, 0, 0.5, 0.5, 0.5]
    engine.answer("m-1", True, MONDAY)
    assert engine.coverage_now(MONDAY + HOP_S).zones.tolist() == [0, 0, 0.5, 0.5, 0.5, 0]
