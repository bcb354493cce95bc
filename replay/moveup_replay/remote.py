"""Driving a running service over HTTP, as a CAD system would."""

from datetime import UTC, datetime
from time import sleep
from typing import Any
from uuid import uuid4

import httpx

from moveup_contracts.errors import InputError
from moveup_contracts.events import Event
from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_contracts.tables import Tables
from moveup_replay.drivers import Question


class Remote:
    every_status = True

    def __init__(self, client: httpx.Client) -> None:
        """`client` has the service's base URL and a token that may post events and answer moves."""
        self._client = client
        self._run, self._sent = uuid4().hex[:12], 0
        state = self._request("GET", "/v1/state")
        # Made-up events must never reach a service that advises a real fleet.
        if state.get("clock") != "events" or state.get("shadow"):
            raise self._error("start it with --clock events, and without --shadow, for a replay")
        if any(unit["status"] != "off_duty" for unit in state["units"]):
            raise self._error("it already has units on duty; start it on a new --db for a replay")
        while state.get("building"):  # it advises meanwhile, but not as it will afterwards
            sleep(0.5)
            state = self._request("GET", "/v1/state")
        self.policy: str = state["policy"]
        self.tables = Tables.model_validate(self._request("GET", "/v1/tables/active"))

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        return _moves(self._request("POST", "/v1/events", [self._wire(e) for e in events]), now_s)

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        path = f"/v1/moves/{move.id}/{'accept' if accept else 'reject'}"
        return _moves(self._request("POST", path), now_s)

    def rank(self, question: Question) -> list[str]:
        call = {"lat": question.lat, "lon": question.lon, "priority": question.code or None}
        call |= {"received": _iso(question.received_s), "time": _iso(question.now_s)}
        return [each["unit"] for each in self._request("POST", "/v1/dispatch", call)["units"]]

    def _wire(self, event: Event) -> dict[str, Any]:
        self._sent += 1
        fields = {name: value for name, value in event._asdict().items() if value is not None}
        if "unit_class" in fields:
            fields["class"] = fields.pop("unit_class")
        time = _iso(fields.pop("time_s"))
        return {"id": f"replay-{self._run}-{self._sent}", "time": time, **fields}

    def _request(self, method: str, path: str, body: Any = None) -> dict[str, Any]:
        try:
            response = self._client.request(method, path, json=body)
        except httpx.HTTPError as error:
            raise self._error(f"no answer: {error}") from error
        try:
            document = response.json()
        except ValueError:
            document = None
        if not isinstance(document, dict):
            raise self._error(f"{path} answered {response.status_code}; is it a moveup service?")
        if response.status_code in (401, 403):
            raise self._error("it refused the token; give an admin's with --token or MOVEUP_TOKEN")
        if not response.is_success:
            raise self._error(f"{path} answered {response.status_code}: {document.get('detail')}")
        return document

    def _error(self, cause: str) -> InputError:
        return InputError(cause, f"the service at {self._client.base_url.netloc.decode()}")


def client_for(url: str, token: str | None) -> httpx.Client:
    if not token or not token.isascii() or not token.isprintable():
        raise InputError("--url needs an admin's token, from --token or MOVEUP_TOKEN")
    try:
        return httpx.Client(base_url=url, headers={"Authorization": f"Bearer {token}"}, timeout=60)
    except httpx.InvalidURL as error:
        raise InputError(f"--url is not an address: {error}") from error


def _iso(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def _moves(document: dict[str, Any], now_s: float) -> list[Move]:
    return [
        Move(
            move["id"],
            move["unit"],
            move["site"],
            MoveKind(move["kind"]),
            MoveState(move["state"]),
            move["drive_s"],
            now_s,
            above_threshold=move["above_threshold"],
        )
        for move in document["moves"]
    ]
