"""Classes, tiers and priorities, in the state, the metrics and the console."""

from playwright.sync_api import expect

from moveup_contracts.tables import Table, Tables, Tier
from moveup_service import table_versions
from tests.service.console.room import county

POSTS = {"ALS": "S1", "BLS": "S2"}
TIERED = {
    "fleet__classes": {"ALS": 4, "BLS": 4},
    "policy__name": "table",
    "priorities": [
        {"name": "1", "threshold_s": 600, "needs": ["ALS"], "weight": 4},
        {"name": "3", "threshold_s": 1_800},
    ],
}


def join(room, unit, unit_class, site):
    room.send({"unit": unit, "status": "available", "class": unit_class, **room.at(site)})


def test_only_units_that_may_take_a_priority_cover_it(open_room):
    room = open_room(county(**TIERED))
    join(room, "B1", "bls", 1)
    join(room, "X1", "Bicycle", 2)
    state = room.ask("/v1/state").json()
    assert [unit["class"] for unit in state["units"]] == ["BLS", "Bicycle"]
    assert state["free_by_class"] == {"ALS": 0, "BLS": 1, "Bicycle": 1}
    assert state["coverage_by_priority"]["1"] == 0 < state["coverage_by_priority"]["3"]
    metrics = room.ask("/metrics").text
    assert 'moveup_free_by_class{class="BLS"} 1.0' in metrics and "Bicycle" not in metrics
    assert 'moveup_coverage_by_priority{priority="1"} 0.0' in metrics


def test_the_console_shows_classes_tiers_and_a_chosen_priority(open_room, visit):
    room = open_room(county(**TIERED))
    tiers = [Tier(classes=[name], levels=[[site]], homes=[site]) for name, site in POSTS.items()]
    table_versions.upload(room.service.replica, Tables(tables=[Table.of_tiers("all", tiers)]), "Al")
    join(room, "B1", "BLS", 1)
    page = visit(room.link())
    expect(page.locator("#free-title")).to_have_text("Free: 0 ALS · 1 BLS")
    expect(page.locator("#table-level")).to_have_text("Level 0 ALS + 1 BLS")
    expect(page.locator("#map .unit bdi")).to_have_attribute("data-class", "BLS")
    expect(page.locator("#coverage")).not_to_have_text("0%")
    page.locator("#priority").select_option("priority 1 in 10 min")
    expect(page.locator("#coverage")).to_have_text("0%")
    page.get_by_role("button", name="Full table").click()
    expect(page.locator("#sheets h3")).to_contain_text(["ALS", "BLS"])
