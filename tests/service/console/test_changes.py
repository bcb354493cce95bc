"""Live changes, alerts and the choice of a unit, in the browser."""

from playwright.sync_api import expect

from tests.service.console.room import START_S, county


def fleet(room):
    for site in range(4):
        room.park(f"A{site}", site)


def test_a_closure_is_previewed_made_and_ended_without_a_reload(open_room, visit):
    room = open_room(county(time_zone="Pacific/Auckland"))
    fleet(room)
    page = visit(room.link())
    page.evaluate("window.stayed = true")
    page.keyboard.press("c")
    page.locator("#open-override").click()
    form = page.locator("#override")
    expect(form.locator(".primary")).to_be_disabled()
    form.get_by_label("Until").fill("2026-03-01T23:30")
    form.locator("[name=site]").select_option("S2")
    expect(form.locator(".foreseen")).to_contain_text("A1 →")
    assert room.ask("/v1/overrides").json()["overrides"] == []
    form.locator(".primary").click()
    expect(page.locator(".card .who")).to_have_text(["A1"])
    assert room.ask("/v1/overrides").json()["overrides"][0]["end"] == "2026-03-01T10:30:00Z"
    expect(page.locator("#map [data-site=S2] .site")).to_have_class("site closed")
    expect(page.locator("#alerts")).to_contain_text("1 change in force")
    page.get_by_role("button", name="End", exact=True).click()
    expect(page.locator("#no-changes")).to_be_visible()
    assert page.evaluate("window.stayed")


def test_a_point_on_the_map_gets_a_ranking_and_a_post(room, visit):
    fleet(room)
    page = visit(room.link())
    page.locator("#map").press("Enter")
    expect(page.locator("#choices li")).to_have_count(3)
    page.locator("#post-here").click()
    form = page.locator("#override")
    point = {name: float(form.locator(f"[name={name}]").input_value()) for name in ("lat", "lon")}
    best, second, *_ = room.ask("/v1/dispatch", point).json()["units"]
    expect(page.locator("#choices .unit").first).to_have_text(best["unit"])
    form.locator("[name=post]").fill("S1")
    expect(form.locator(".foreseen")).to_contain_text("there already is a site")
    form.locator("[name=post]").fill("Fair")
    form.locator(".primary").click()
    expect(page.locator("#map [data-site=Fair]")).to_be_attached()
    room.dispatch(best["unit"])
    expect(page.locator("#choices .unit").first).to_have_text(second["unit"])


def test_an_admin_changes_only_the_settings_that_they_touch(room, visit):
    page = visit(room.link("admin"))
    page.keyboard.press("c")
    page.locator("#open-settings").click()
    page.get_by_label("Minutes between moves").fill("20")
    page.locator("[name='policy.name']").select_option("Best site")
    page.get_by_role("button", name="Change the settings").click()
    expect(page.locator("#policy-title")).to_have_text("Policy: Best site")
    settings = room.ask("/v1/settings").json()
    assert settings["changed"] == ["policy.name", "crew.min_gap_s"]
    assert settings["crew"]["min_gap_s"] == 1_200


def test_a_unit_with_an_alert_is_named_and_can_be_removed(room, visit):
    room.send({"unit": "A 1", "status": "at_hospital"})
    room.now_s = START_S + 3 * 3_600
    room.free("B1", 1)
    page = visit(room.link())
    page.locator("#alerts li", has_text="A 1").click()
    page.keyboard.press("u")
    page.locator("#open-removing").click()
    page.locator("#remove button").click()
    expect(page.locator("#alerts")).to_be_empty()
    expect(page.locator("#unit-rows .unit")).to_have_text(["B1"])
    room.now_s += 240
    expect(page.locator(".card .doubt")).to_contain_text("last seen 4 min ago")


def test_the_coverage_is_that_of_where_the_units_are(room, visit):
    fleet(room)
    zones = room.region.zones
    edge = {"lat": zones.lat[zones.lon.argmax()], "lon": zones.lon.max()}
    room.send(*({"unit": f"A{unit}", **edge} for unit in range(4)))
    page, state = visit(room.link()), room.ask("/v1/state").json()
    assert state["coverage_now"] < state["expected_coverage"] - 0.2
    expect(page.locator("#coverage")).to_have_text(f"{state['coverage_now']:.0%}")
    expect(page.locator("#coverage-followed")).to_contain_text(f"{state['expected_coverage']:.0%}")
    assert f"moveup_coverage_now {state['coverage_now']}" in room.ask("/metrics").text


def test_a_silent_unit_does_not_show_as_free_until_it_is_made_so(room, visit):
    room.park("A1", 1)
    room.now_s += 25 * 3_600
    room.park("A2", 2)
    page = visit(room.link())
    assert (room.unit("A1")["silent"], room.unit("A2")["silent"]) == (True, False)
    expect(page.locator("#level")).to_have_text("1")
    expect(page.locator("#map .unit.free")).to_have_text(["A2"])
    page.locator("#alerts li", has_text="A1").click()
    page.get_by_role("button", name="Make free").click()
    expect(page.locator("#level")).to_have_text("2")


def test_a_unit_that_stays_away_does_not_show_as_at_its_site(room, visit):
    room.park("A1", 1)
    for _ in range(8):
        room.now_s += 200
        room.send({"unit": "A1", **room.at(5)})
    page = visit(room.link())
    expect(page.locator("#map [data-unit=A1]")).to_have_attribute(
        "title", f"A1: Not at {room.region.sites.names[1]}"
    )
    expect(page.get_by_text("Filled", exact=True)).to_have_count(0)
