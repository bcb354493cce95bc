from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, chromium
from moveup_service.engine import LIVE
from moveup_service.store.migrations import opened
from tests.needs import need
from tests.service.console.room import PATIENCE_S, Room, county


# Playwright keeps an event loop running in this thread, which other modules' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    need(CHROMIUM, "Chromium")
    expect.set_options(timeout=1000 * PATIENCE_S)
    with chromium() as launched:
        yield launched


@pytest.fixture
def database(tmp_path):
    with opened(tmp_path / "console.db") as new:
        yield new


@pytest.fixture
def open_room(database):
    with ExitStack() as rooms:
        yield lambda region=None, mode=LIVE: rooms.enter_context(
            closing(Room(region or county(), database, mode))
        )


@pytest.fixture
def room(open_room):
    return open_room()


@pytest.fixture
def visit(browser):
    """Open a page. Any script error, or breach of the security policy, fails the test."""
    faults, pages = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_page(link, ready="#map canvas", width=1440, height=900, **options):
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        pages.append(page)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", note)
        page.goto(link)
        page.locator(ready).first.wait_for()
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert not faults
