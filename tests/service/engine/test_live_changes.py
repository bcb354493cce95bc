"""Closing a site, changing K and forgetting a unit, with the fleet carried over."""

import json
from dataclasses import replace

import pytest

from moveup_contracts.overrides import ExtraSite
from moveup_contracts.policies import POLICIES
from moveup_contracts.roster import Crew
from moveup_contracts.tables import Tables
from moveup_service.engine import Engine, Refused
from tests.service.engine.towns import MONDAY, advice, nested, parked, position, posted, road, table


def carried(document):
    return json.loads(json.dumps(document, allow_nan=False))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("home", [None, "S1"])
def test_every_policy_takes_units_and_homes_off_a_closed_site(policy, held, home):
    settings, tables = {"policy.name": policy, "crew.max_drive_s": 60}, nested([1, 4])
    before = Engine(road(6, settings), tables)
    before.apply([parked("A", 1)._replace(home=home), parked("B", 4)], MONDAY)
    if held:
        before.hold("A", 3_600, MONDAY)
    after = Engine(road(6, settings, capacity=[9, 0, 9, 9, 9, 9]), tables)
    after.load(carried(before.dump()))
    (move,) = after.replan(MONDAY + 1).moves
    assert (move.unit, move.from_site) == ("A", "S1")
    assert move.reason.startswith("S1 is closed")
    assert "S1" not in posted(after).values()
    # A home that the agency gave is kept for when the site opens again.
    assert [unit.home for unit in after.view(MONDAY + 1).units].count("S1") == bool(home)
    assert after.view(MONDAY + 1).sites[1].wanted == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_takes_a_unit_off_a_site_that_has_become_forbidden_to_it(policy):
    settings, tables = {"policy.name": policy}, nested([1, 4])
    before = Engine(road(6, settings), tables)
    before.apply([parked("A", 1), parked("B", 4)], MONDAY)
    after = Engine(road(6, settings | {"crew.forbidden_sites": {"A": ["S1"]}}), tables)
    after.load(carried(before.dump()))
    reasons = {move.unit: move.reason for move in after.replan(MONDAY + 1).moves}
    assert reasons["A"].startswith("It may not wait at S1")
    assert posted(after)["A"] != "S1"


@pytest.mark.parametrize(("after_s", "drive_s"), [(0, 0), (600, 600), (9_000, 1_500)])
def test_a_unit_whose_site_is_gone_stands_where_it_has_got_to(after_s, drive_s):
    region, fest = road(6, {"policy.name": "static"}), {"site": "Fest", "end": "2030-01-01T00:00Z"}
    extra = ExtraSite(kind="extra_site", lat=position(5)[0], lon=position(5)[1], **fest)
    before = Engine(extra.applied_to(region), nested([0]))
    before.apply([parked("A", 0)], MONDAY)
    before.post("A", "Fest", MONDAY)
    after, now_s = Engine(region, nested([0])), MONDAY + after_s
    after.load(carried(before.dump()), now_s)
    assert after.rank(*position(0), 0, now_s, now_s)[0].eta_s == drive_s


@pytest.mark.parametrize(("own_threshold", "moves"), [(True, {}), (False, {"B": "S4"})])
def test_a_raised_threshold_can_go_before_the_one_that_the_tables_were_built_for(
    own_threshold, moves
):
    built = table([1], homes=[1, 5])
    region = road(6, {"policy.threshold": 2})
    engine = Engine(region, Tables(tables=[built]), own_threshold=own_threshold)
    # At K = 1 both are at home. Beside S1, S4 is the only site that reaches all the rest.
    assert advice(engine.apply([parked("A", 1), parked("B", 5)], MONDAY)) == moves


def test_a_forgotten_unit_loses_its_move_and_another_takes_its_place():
    engine = Engine(road(), nested([1, 5]))
    engine.apply([parked("A", 3), parked("B", 5)], MONDAY)
    outcome = engine.forget("A", MONDAY + 1)
    assert [(move.unit, move.state) for move in outcome.changes] == [
        ("A", "superseded"),
        ("B", "proposed"),
    ]
    assert (outcome.level, posted(engine)) == (1, {"B": "S1"})
    with pytest.raises(Refused, match="unknown unit 'A'"):
        engine.forget("A", MONDAY + 2)


@pytest.mark.parametrize("whole", [False, True])
def test_other_replicas_forget_a_rostered_unit_too_until_it_is_heard_from(whole):
    region = replace(road(), roster=(Crew("A", home="S2"), Crew("B")))
    writer, follower = Engine(region, nested([1])), Engine(region, nested([1]))
    outcome = writer.forget("A", MONDAY)
    follower.load(carried(writer.dump(None if whole else outcome.units)))
    assert [unit.id for unit in follower.view(MONDAY).units] == ["B"]
    follower.apply([parked("A", 1)], MONDAY)
    assert follower.view(MONDAY).units[0].home == "S2"
