"""The table, "what if" and the layout, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.service.console.room import county


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_table_tells_filled_from_on_the_way_and_empty_and_the_level_against_k(open_room, visit):
    room = open_room(county(policy__threshold=3))
    index, level = room.region.sites.index, room.tables.tables[0].levels[2]
    filled, coming, empty = (index[site] for site in level)
    room.park("A1", filled)
    room.ask(f"/v1/moves/{room.free('A2', coming)['id']}/accept", {})
    room.free("A3", empty)  # advised, but nobody has told the crew
    page = visit(room.link())

    expect(page.locator("#table-panel")).to_contain_text("Level 3 within K = 3")
    expect(page.locator("#table-note")).to_contain_text("a reference, not a target")
    for site, state in zip(level, ("Filled", "On the way", "Empty"), strict=True):
        expect(page.locator(f"#site-rows [data-key={site}] .state")).to_have_text(state)
    room.park("A4", filled)
    expect(page.locator("#table-panel")).to_contain_text("Level 4 above K = 3")


def test_what_if_shows_the_effect_and_orders_nothing_until_asked(room, visit):
    room.park("A1", 7)
    region, period = room.region, room.region.periods[0]
    # One unit covers the calls in its reach whenever it is not busy.
    reached = (region.response_s(period) <= region.settings.response.threshold_s) @ period.demand
    before, after = (1 - period.busy_fraction) * reached[[7, 0]]
    page = visit(room.link())
    page.locator("#map [data-unit=A1]").click()
    page.locator("#map [data-site=S1] .site").click()

    expect(page.locator("#effect")).to_contain_text(f"Coverage {before:.0%} → {after:.0%}")
    assert room.unit("A1")["site"] == "S8"
    press(page, "Post")
    expect(page.locator("#driving")).to_contain_text(f"A1 → {region.sites.names[0]}")
    assert room.unit("A1")["site"] == "S1"

    page.locator("#unit").select_option("A1")
    press(page, "Cancel move")
    expect(page.locator("#recent")).to_contain_text("Cancelled")
    assert room.unit("A1")["site"] == "S8"


def test_an_agency_without_a_feed_keeps_its_fleet_by_hand(open_room, visit):
    room = open_room(county(console__by_hand=True))
    page = visit(room.link())
    expect(page.locator("#alarms")).to_be_empty()
    page.keyboard.press("u")
    press(page, "Add a unit")
    page.get_by_label("Call sign").fill("Medic 1")
    page.get_by_label("Now at").select_option(room.tables.tables[0].homes[0])
    press(page, "Add as available")
    row = page.locator("#unit-rows li")
    expect(row).to_contain_text("Medic 1At ")

    for order, result in [
        ("Hold", "Held 30 min"),
        ("Stand down", "Out of service"),
        ("Make free", "Medic 1At "),
    ]:
        row.click()
        press(page, order)
        expect(row).to_contain_text(result)
    expect(page.locator(".card")).to_have_count(0)  # it already stands at its site
    row.click()
    page.get_by_label("New status").select_option("Dispatched")
    press(page, "Set")
    expect(page.locator("#level")).to_have_text("0")
    assert room.unit("Medic 1")["status"] == "dispatched"


def test_a_refused_order_says_why(room, visit):
    room.now_s += 200
    room.park("A1", 1)
    room.now_s -= 200  # the CAD's clock is ahead
    page = visit(room.link())
    page.locator("#unit").select_option("A1")
    press(page, "Stand down")
    expect(page.locator("#toast")).to_contain_text("Not done: A1: a later status is known")


def test_the_theme_follows_the_system_until_a_choice_that_is_remembered(room, visit):
    page = visit(room.link(), color_scheme="dark")
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    page.keyboard.press("d")
    page.reload()
    expect(page.locator("#map canvas").first).to_be_visible()
    expect(page.locator("html")).to_have_css("color-scheme", "light")


@pytest.mark.parametrize("touch", [False, True])
def test_everything_fits_from_a_tablet_to_a_wall(room, visit, touch):
    room.free("A1", 1)
    page = visit(room.link(), has_touch=touch)
    for width, height in [(768, 1024), (1024, 768), (1366, 768), (3840, 2160)]:
        page.set_viewport_size({"width": width, "height": height})
        for selector in (".accept", "#map", "#open-printout", "#recall", "#sign-out", "#coverage"):
            expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)
        assert page.locator("#map").bounding_box()["width"] > 0.35 * width
