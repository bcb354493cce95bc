"""Answering moves, in Chromium."""

from playwright.sync_api import expect

from benchmarks.browser import retained
from tests.service.console.room import county


def card(page, unit):
    return page.get_by_role("article", name=f"{unit} to ")


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_card_says_who_where_how_long_and_why_and_one_click_accepts_it(room, visit):
    page = visit(room.link())
    expect(page.get_by_text("No units yet")).to_be_visible()
    move = room.free("A1", 2)
    for words in (room.region.sites.names[2], move["reason"], f"{move['drive_s'] / 60:.0f} min"):
        expect(card(page, "A1")).to_contain_text(words)
    expect(page.locator(".arrow.proposed")).to_have_count(1)
    expect(page).to_have_title("(1) Demo County · moveup")

    button(page, "Accept").click()

    expect(page.locator("#driving")).to_contain_text("Accepted by Desk 1")
    expect(page.locator(".arrow.accepted")).to_have_count(1)
    assert room.move(move)["state"] == "accepted"


def test_two_dispatchers_see_each_others_answers_with_the_reason(room, visit):
    move = room.free("A1", 2)
    first, second = visit(room.link()), visit(room.link(name="Desk 2"))
    button(second, "Add a note").click()
    second.keyboard.type("Crew at a rest stop")  # holds the keys for accepting and rejecting
    button(second, "Reject").click()

    expect(first.locator("#recent")).to_contain_text("Rejected by Desk 2: Crew at a rest stop")
    expect(card(first, "A1")).to_have_count(0)
    assert [step["state"] for step in room.move(move)["history"]] == ["proposed", "rejected"]


def test_the_keyboard_alone_chooses_and_answers_moves(room, visit):
    moves = [room.free(f"A{n}", n) for n in (1, 2, 3)]
    page = visit(room.link())
    for key in ("j", "n", *"Fuel", "Enter", "r"):
        page.keyboard.press(key)
    expect(card(page, "A2")).to_have_count(0)
    expect(card(page, "A1").locator("kbd").first).to_be_visible()
    page.keyboard.down("a")
    expect(card(page, "A3").locator("kbd").first).to_be_visible()
    page.keyboard.down("a")  # still held, so it repeats
    page.keyboard.up("a")

    expect(button(card(page, "A3"), "Accept")).to_be_enabled()
    assert [room.move(move)["state"] for move in moves] == ["accepted", "rejected", "proposed"]
    assert room.move(moves[1])["history"][-1]["reason"] == "Fuel"


def test_a_click_aimed_at_a_card_that_has_gone_never_lands_on_its_neighbour(room, visit):
    room.free("A1", 1)
    neighbour = room.free("A2", 2)
    page = visit(room.link())
    aim, place = middle(button(card(page, "A1"), "Accept")), card(page, "A2").bounding_box()
    page.mouse.move(*aim)

    room.dispatch("A1")
    expect(card(page, "A1")).to_have_count(0)
    for nudge in range(6):  # for longer than a gap stays without a pointer on it
        page.mouse.click(aim[0] + nudge, aim[1])
        page.wait_for_timeout(500)

    assert card(page, "A2").bounding_box() == place
    assert room.move(neighbour)["state"] == "proposed"
    page.mouse.move(700, 20)
    expect(page.locator(".gap")).to_have_count(0)


def test_a_card_takes_no_key_or_tap_just_after_it_took_anothers_place(room, visit):
    room.free("A1", 1)
    neighbour = room.free("A2", 2)
    page = visit(room.link())
    # A person's reaction, with no delay: a key as the card closes, and a tap as the next slides up.
    page.evaluate("""() => new MutationObserver(() => {
        if (!document.querySelector('.gap')) document.querySelector('.accept').click();
        else dispatchEvent(new KeyboardEvent('keydown', {key: 'a'}));
    }).observe(document.querySelector('#cards'), {childList: true, subtree: true})""")

    room.dispatch("A1")
    expect(page.locator(".slot")).to_have_count(1)
    expect(button(page, "Accept")).to_be_enabled()

    assert room.move(neighbour)["state"] == "proposed"


def test_the_rest_of_a_reason_does_not_answer_the_next_card(room, visit):
    room.free("A1", 1)
    neighbour = room.free("A2", 2)
    page = visit(room.link())
    page.keyboard.press("n")
    page.evaluate("""() => { window.typing = setInterval(() => document.activeElement.dispatchEvent(
        new KeyboardEvent('keydown', {key: 'a', bubbles: true})), 100); }""")

    room.dispatch("A1")
    expect(card(page, "A1")).to_have_count(0)
    page.wait_for_timeout(2500)

    assert room.move(neighbour)["state"] == "proposed"


def test_a_card_goes_when_its_move_expires(room, visit):
    room.free("A1", 1)
    page = visit(room.link())
    expect(card(page, "A1")).to_contain_text("5 min to answer")
    room.now_s += 301
    expect(page.locator("#recent")).to_contain_text("Expired unanswered")


def test_pointing_at_a_move_previews_the_coverage_after_it(room, visit):
    move = room.free("A1", 0)
    page = visit(room.link())
    shading = "document.querySelector('.leaflet-zones-pane canvas').toDataURL()"
    page.evaluate("new Promise(requestAnimationFrame)")
    before = page.evaluate(shading)

    card(page, "A1").hover()

    expect(page.locator("#previewing")).to_contain_text(f"{move['coverage_after']:.0%}")
    page.evaluate("new Promise(requestAnimationFrame)")
    assert page.evaluate(shading) != before
    page.mouse.move(700, 20)
    expect(page.locator("#previewing")).to_be_hidden()


def test_a_new_move_chimes_only_once_the_sound_is_on(room, visit):
    page = visit(room.link())
    page.evaluate("""() => {
        const start = OscillatorNode.prototype.start;
        window.notes = 0;
        OscillatorNode.prototype.start = function (at) { notes++; start.call(this, at); };
    }""")
    room.free("A1", 1)
    expect(card(page, "A1")).to_be_visible()
    assert page.evaluate("notes") == 0
    button(page, "Sound").click()
    sample = page.evaluate("notes")
    room.free("A2", 2)
    expect(card(page, "A2")).to_be_visible()
    assert page.evaluate("notes") == 2 * sample > 0


def test_advice_that_is_withdrawn_leaves_no_card_for_staying_put(open_room, visit):
    room = open_room(county(policy__name="table"))
    first, second = (room.region.sites.index[site] for site in room.tables.tables[0].levels[1])
    if room.region.sites.ids[first] != room.tables.tables[0].levels[0][0]:
        first, second = second, first
    room.park("A1", second)
    page = visit(room.link())
    expect(card(page, "A1")).to_be_visible()
    room.park("A2", first)
    expect(page.locator("#level")).to_have_text("2")
    expect(page.locator(".card")).to_have_count(0)


def test_cards_that_have_gone_hold_no_memory(room, visit):
    page = visit(room.link())

    def after_a_round():
        units = [f"A{n}" for n in range(60)]
        room.send(*({"unit": unit, "status": "available", **room.at(0)} for unit in units))
        page.locator(".card").nth(40).wait_for(state="attached")
        room.send(*({"unit": unit, "status": "off_duty"} for unit in units))
        page.locator("#no-moves").wait_for()
        return retained(page)

    first, second = after_a_round(), after_a_round()
    # Each card has over 30 nodes and 9 listeners, so 40 leaked ones would show by far.
    assert second["nodes"] < first["nodes"] + 200
    assert second["listeners"] < first["listeners"] + 50
