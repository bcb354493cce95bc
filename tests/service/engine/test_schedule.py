"""Tables that no longer fit the region, and sites that a plan does not allow."""

import pytest

from moveup_contracts.policies import POLICIES
from moveup_contracts.tables import Tables
from moveup_service.engine import Engine
from tests.service.engine.towns import MONDAY, advice, freed, nested, parked, posted, road


@pytest.mark.parametrize("policy", sorted({*POLICIES} - {"as_is"}))
@pytest.mark.parametrize("barred", ["forbidden", "closed", "full"])
def test_no_policy_uses_a_site_that_is_barred(policy, barred):
    settings = {"policy.name": policy, "table.forbidden_sites": ["S1"] * (barred == "forbidden")}
    region = road(4, settings, demand=[1, 9, 1, 0], capacity=[9, 9 * (barred != "full"), 9, 9])
    tables = nested([1, 1, 2]).model_copy(update={"closed_sites": ["S1"] * (barred == "closed")})
    engine = Engine(region, tables)
    engine.apply([parked("A", 1), freed("B", 1), freed("C", 1)], MONDAY)
    assert len(sites := posted(engine)) == 3
    assert "S1" not in sites.values()


def test_without_tables_each_unit_adds_most_coverage():
    engine = Engine(road(6), Tables(tables=[]))
    assert advice(engine.apply([freed("A", 0), freed("B", 5)], MONDAY)) == {"A": "S1", "B": "S4"}


def test_only_outdated_tables_give_way_to_new_demand():
    def sent_to(outdated):
        engine = Engine(road(6, demand=[1, 1, 0, 0, 0, 9]), nested([0]), outdated=outdated)
        return advice(engine.apply([freed("A", 2)], MONDAY))["A"]

    assert (sent_to(False), sent_to(True)) == ("S0", "S4")


def test_a_posting_to_a_closed_site_draws_a_warning():
    engine = Engine(road(2, capacity=[9, 0]), nested([0]))
    assert engine.apply([parked("A", 1)], MONDAY).warnings == [
        "A: it is posted to S1, which is closed"
    ]


def test_no_coverage_has_no_minus_sign():
    engine = Engine(road(6, {"travel.noise": 0.2}), nested([1]))
    assert "; coverage 0% → " in engine.apply([freed("A", 5)], MONDAY).moves[0].reason
