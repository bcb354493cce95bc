"""Dispatchers who follow a running `moveup serve --clock events`."""

import json
from http.client import HTTPConnection
from itertools import count
from typing import Any
from urllib.parse import urlsplit

from benchmarks.city.calls import Call
from benchmarks.city.dispatchers import Dispatchers
from benchmarks.city.fleet import Fleet, Unit


class Advised(Dispatchers):
    """They make every move that is advised, and choose units as they always did."""

    def __init__(self, url: str, token: str, quick: bool = False) -> None:
        """With `quick`, a busy unit's progress goes with the next request, and not by itself."""
        self._held = {"on_scene", "transporting", "at_hospital"} if quick else set()
        self._connection = HTTPConnection(urlsplit(url).netloc, timeout=120)
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._ids = count()
        self._unsent: list[dict[str, Any]] = []
        self._under_way: list[Unit] = []
        self.warnings: list[str] = []

    def close(self) -> None:
        self._connection.close()

    def note(self, fleet: Fleet, unit: Unit, call: Call | None) -> None:
        event = self._fix(fleet, unit) | {"status": unit.status, "class": unit.crew.unit_class}
        if call:
            event |= {"call": call.id, "priority": call.priority.name}
        if unit.status == "available":
            event["home"] = unit.crew.home.id
            if unit.crew.shifts:
                event["shift_end"] = _time(fleet, unit.shift_end_s)
        self._unsent.append(event)

    def post(self, fleet: Fleet) -> None:
        if any(event["status"] not in self._held for event in self._unsent):
            self._report(fleet)

    def _report(self, fleet: Fleet) -> None:
        """Send the new statuses, with a fix of each unit that has moved, and follow the answer."""
        fixes = [self._fix(fleet, unit) for unit in self._under_way if unit.trip]
        if not (events := self._unsent + fixes):
            return
        answer, self._unsent = self._ask("/v1/events", events), []
        self.warnings += answer["warnings"]
        stations = {station.id: station for station in fleet.city.stations}
        moves = answer["moves"]
        while moves:
            move = moves.pop(0)
            if move["state"] == "proposed":
                if not (accepted := self._ask(f"/v1/moves/{move['id']}/accept", {})):
                    continue
                moves += accepted["moves"]
            if (unit := fleet.units[move["unit"]]).status != "available":
                raise RuntimeError(f"a move for a unit that is {unit.status}: {move}")
            fleet.post(unit, stations[move["site"]])
        self._under_way = [u for u in fleet.free() if u.trip and u.trip.arrives_s > fleet.now_s]

    def _fix(self, fleet: Fleet, unit: Unit) -> dict[str, Any]:
        place = fleet.where(unit)
        event = {"id": f"e{next(self._ids)}", "time": _time(fleet, fleet.now_s)}
        return event | {"unit": unit.crew.unit, "lat": place.lat, "lon": place.lon}

    def _ask(self, path: str, body: Any) -> Any:
        """The answer, or None for a move that newer advice has closed."""
        self._connection.request("POST", path, json.dumps(body).encode(), self._headers)
        response = self._connection.getresponse()
        text = response.read()
        if response.status == 409 and path.endswith("/accept"):
            return None
        if response.status != 200:
            raise RuntimeError(f"POST {path} gave {response.status}: {text.decode()}")
        return json.loads(text)


class AdvisedOnUnits(Advised):
    """They also send the unit that the service names."""

    def choose(self, fleet: Fleet, call: Call, allowed: list[Unit]) -> Unit | None:
        self._report(fleet)
        question = {"lat": call.place.lat, "lon": call.place.lon, "priority": call.priority.name}
        times = {"received": _time(fleet, call.time_s), "time": _time(fleet, fleet.now_s)}
        if not (ranked := self._ask("/v1/dispatch", question | times)["units"]):
            return None
        if (unit := fleet.units[ranked[0]["unit"]]) not in allowed:
            raise RuntimeError(f"the rules do not let {ranked[0]} take call {call.id}")
        return unit


def _time(fleet: Fleet, time_s: float) -> str:
    return fleet.city.local(time_s).isoformat()
