"""Signing in through a provider, in a browser."""

from contextlib import closing

from playwright.sync_api import expect

from tests.service.console.room import county
from tests.service.sign_in.provider import BEA, FakeProvider


def test_signing_in_and_out_with_a_work_account(open_room, visit):
    with closing(FakeProvider()) as provider:
        room = open_room(county(**provider.settings()))
        page = visit(f"{room.url}/?code=planted&state=planted", ready="#provider")
        button, cause = page.locator("#provider"), page.locator("#sign-in-cause")
        expect(cause).to_contain_text("not started in this tab")

        provider.denial = {"error": "access_denied", "error_description": "<b>Locked</b>"}
        button.click()
        expect(cause).to_have_text("Not signed in: <b>Locked</b>.")

        provider.denial, provider.person = None, BEA | {"roles": ["Payroll"]}
        button.click()
        expect(cause).to_contain_text("bea has no role here")

        provider.person = BEA
        button.click()
        expect(page.locator("#viewer")).to_have_text("bea")
        assert page.url == f"{room.url}/"

        token = page.evaluate("sessionStorage.getItem('moveup.token')")
        page.locator("#sign-out").dispatch_event("click")
        button.click()
        expect(page.locator("#viewer")).to_have_text("bea")
        assert room.ask("/v1/state", token=token).status_code == 401
        asked = [query for name, query in provider.asked if name == "authorization_endpoint"]
        assert [query.get("prompt") for query in asked] == [None, None, None, "login"]
