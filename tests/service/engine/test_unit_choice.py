"""Which unit to send."""

import pytest

from moveup_contracts.events import Event, Status
from moveup_service.engine import Refused
from tests.service.engine.test_classes import TIERED, classed, engine_for
from tests.service.engine.towns import MONDAY, parked, position


def ranking(priority, zone, waited_s=0, **sites):
    engine = engine_for("dmexclp")
    engine.apply([classed(parked(unit, site)) for unit, site in sites.items()], MONDAY)
    before = engine.dump()
    choices = engine.rank(*position(zone), priority, MONDAY - waited_s, MONDAY)
    assert engine.dump() == before
    return choices


def test_the_most_urgent_priority_gets_the_quickest_unit_that_is_allowed():
    choices = ranking(0, 2, B1=2, A1=1, A2=4, A3=4)
    assert [each[:3] for each in choices] == [("A1", 300, 1), ("A2", 600, 0), ("A3", 600, 0)]
    assert choices[0].reason == "The quickest ALS unit"


def test_a_lesser_call_leaves_the_only_als_unit_if_another_is_on_time():
    best, other = ranking(1, 1, A1=1, B1=3)
    assert (best.unit, best.reason) == ("B1", "10 min slower than A1, which later calls need more")
    # Zones 0 to 2 lose priority 1's only unit. Priority 3 loses zone 0's, and one of two in 1 to 3.
    assert other.coverage_loss == pytest.approx((0.25 * 1.5 + 0.75 * (0.5 + 3 * 0.25)) / 6)


def test_a_call_is_not_made_late_for_a_trifle():
    assert ranking(1, 1, A1=1, A2=1, A3=1, B1=4)[0].unit == "A1"


def test_the_time_that_a_call_has_waited_counts_against_it():
    chances = {each.unit: each.on_time for each in ranking(1, 1, 301, A1=1, B1=2)}
    assert chances == {"A1": 1, "B1": 0}


def test_an_overdue_call_gets_the_quickest_unit():
    assert ranking(1, 1, 700, A1=1, B1=3)[0].unit == "A1"


def test_a_target_for_the_mean_makes_minutes_count():
    priorities = [TIERED["priorities"][0], {"name": "2", "threshold_s": 600, "target_mean_s": 60}]
    engine = engine_for("dmexclp", priorities=priorities)
    engine.apply([classed(parked("A1", 1)), classed(parked("B1", 3))], MONDAY)
    assert engine.rank(*position(1), 1, MONDAY, MONDAY)[0].unit == "A1"


def test_a_call_waits_for_the_class_that_it_needs_and_for_its_reserve():
    assert ranking(0, 2, B1=2, B2=2) == ranking(1, 2, B1=2) == ranking(0, 2) == []


def test_a_position_outside_the_region_is_refused():
    with pytest.raises(Refused, match="outside the region"):
        engine_for().rank(10.0, 10.0, 0, MONDAY, MONDAY)


def test_a_unit_that_was_never_placed_comes_last_and_says_so():
    engine = engine_for("dmexclp")
    unplaced = Event("A2", MONDAY, Status.AVAILABLE)
    engine.apply([classed(parked("A1", 5)), classed(unplaced)], MONDAY)
    for zone in range(6):
        first, last = engine.rank(*position(zone), 0, MONDAY, MONDAY)
        assert (first.unit, first.reason) == ("A1", "The quickest ALS unit")
        assert "position is not known" in last.reason


@pytest.mark.parametrize(("hour", "eta_s"), [(7, 300), (8, 450)])
def test_an_arrival_time_is_in_the_traffic_of_the_hour(hour, eta_s):
    engine = engine_for("dmexclp", **{"week.traffic": [[1] * 8 + [1.5] + [1] * 15]})
    engine.apply([classed(parked("A1", 1))], MONDAY)
    now_s = MONDAY + 3_600 * hour
    assert engine.rank(*position(2), 0, now_s, now_s)[0].eta_s == eta_s
