"""What the page admits to, whom it lets act, and what it does with other people's text."""

from dataclasses import replace

import pytest
from fastapi import FastAPI, Response
from playwright.sync_api import expect

from moveup_contracts.events import Event, Status
from moveup_service.engine import SHADOW
from moveup_service.store.database import StoreDown
from moveup_service.store.tokens import revoke_token
from tests.service.console.room import county, serving

MARKUP = '<img src=x onerror="document.title=1"><b>&amp;</b>'


def alarms(page):
    return page.locator("#alarms")


def test_a_lost_connection_shows_the_table_still_prints_and_the_page_catches_up(room, visit):
    room.free("A1", 1)
    page = visit(room.link())
    accept = page.get_by_role("button", name="Accept")
    place = accept.bounding_box()

    room.stop()
    expect(alarms(page)).to_contain_text("Connection lost")
    expect(accept).to_be_disabled()
    assert accept.bounding_box() == place
    page.get_by_role("button", name="Full table").click()
    page.emulate_media(media="print")
    names = dict(zip(room.region.sites.ids, room.region.sites.names, strict=True))
    rows = page.locator("#sheets tbody td:last-child").all_inner_texts()
    printed = [{name.split(" ×")[0] for name in row.split(", ")} for row in rows]
    assert printed == [{names[site] for site in level} for level in room.tables.tables[0].levels]
    expect(page.locator("#console")).to_be_hidden()
    assert page.locator("#sheets").bounding_box()["y"] == 0
    page.emulate_media(media="screen")
    page.keyboard.press("Escape")

    missed = [Event("A1", room.now_s, Status.DISPATCHED), Event("B7", room.now_s, Status.AVAILABLE)]
    room.service.take([(event.unit, event) for event in missed], "CAD")
    room.start()
    expect(alarms(page)).to_be_empty()
    expect(page.locator(".card .who")).to_have_text(["B7"])
    expect(accept).to_be_enabled()


def test_a_silent_feed_and_stale_positions_show_until_it_speaks(room, visit):
    room.park("A1", 1)
    page = visit(room.link())
    marker = page.locator("#map [data-unit=A1]")
    expect(marker).to_have_css("border-top-style", "solid")
    expect(alarms(page)).to_be_empty()

    room.now_s += 660
    expect(alarms(page)).to_contain_text("No current status from the CAD for 11 min")
    expect(marker).to_have_css("border-top-style", "dashed")

    room.send({"unit": "A1", "status": "available", **room.at(1)})
    expect(alarms(page)).to_be_empty()
    expect(marker).to_have_css("border-top-style", "solid")


def test_a_service_that_cannot_store_says_so(room, visit, monkeypatch):
    room.park("A1", 1)
    page = visit(room.link())

    def full_disk():
        raise StoreDown("the disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(room.database, "writing", full_disk)
        assert room.ask("/v1/console/hold", {"unit": "A1", "hold": True}).status_code == 503
        expect(alarms(page)).to_contain_text("The service cannot decide")
    expect(alarms(page)).to_be_empty()


def test_shadow_mode_is_announced(open_room, visit):
    page = visit(open_room(mode=SHADOW).link())
    expect(alarms(page)).to_contain_text("Shadow mode")


def test_a_viewer_sees_moves_and_has_no_way_to_act(room, visit):
    move = room.free("A1", 1)
    page = visit(room.link("viewer", "Wall"))
    expect(page.locator(".card")).to_be_visible()
    expect(page.get_by_text("View only")).to_be_visible()
    page.keyboard.press("a")
    page.locator("#unit").select_option("A1")
    page.locator("#site").select_option("S1")

    expect(page.locator("#effect")).to_contain_text("Coverage")
    for name in ("Accept", "Reject", "Post", "Hold", "Stand down", "Set", "Cancel move"):
        expect(page.get_by_role("button", name=name, exact=True)).to_have_count(0)
    assert room.move(move)["state"] == "proposed"


def test_signing_in_by_hand_and_losing_the_token(room, visit):
    page = visit(f"{room.url}/#token=wröng€", ready="#sign-in")
    expect(page.get_by_text("That token does not open this console")).to_be_visible()
    assert page.url == f"{room.url}/"
    page.get_by_label("Token").fill(room.token())
    page.keyboard.press("Enter")
    expect(page.locator("#viewer")).to_have_text("Desk 1")

    revoke_token(room.database, "Desk 1")

    expect(page.get_by_text("Your token is no longer valid")).to_be_visible()
    expect(page.locator("#console")).to_be_hidden()


def test_names_are_only_ever_text(open_room, visit):
    region = county(name=MARKUP, console__tiles_credit=MARKUP)
    renamed = {
        kind: replace(places, names=(MARKUP,) * len(places))
        for kind in ("zones", "sites", "hospitals")
        if (places := getattr(region, kind))
    }
    room = open_room(replace(region, **renamed))
    room.park("__proto__", 0)
    room.free(MARKUP, 1)
    page = visit(room.link(name=MARKUP))
    for selector in (".card .who", ".card .where", "#region-name", "#viewer", "#map .label"):
        expect(page.locator(selector).first).to_contain_text(MARKUP)
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#driving")).to_contain_text(f"Accepted by {MARKUP}")
    page.get_by_role("button", name="Full table").click()
    page.keyboard.press("Escape")
    page.keyboard.press("u")

    expect(page.locator("#unit-rows .unit")).to_contain_text(["__proto__", MARKUP])
    expect(page.locator("img[src=x]")).to_have_count(0)


@pytest.mark.parametrize("tiled", [False, True])
def test_it_asks_no_other_host_for_anything_but_the_tiles_that_are_set(open_room, visit, tiled):
    tiles = FastAPI()
    tiles.get("/{z}/{x}/{y}.png")(lambda: Response(status_code=204))
    with serving(tiles) as tile_url:
        room = open_room(county(console__tiles=tile_url + "/{z}/{x}/{y}.png" if tiled else ""))
        page, origins = visit(room.link()), set()
        page.on("request", lambda request: origins.add("/".join(request.url.split("/")[:3])))
        page.reload()
        room.free("A1", 1)
        page.get_by_role("button", name="Accept").click()
        expect(page.locator("#driving li")).to_have_count(1)
    assert origins == ({room.url, tile_url} if tiled else {room.url})
