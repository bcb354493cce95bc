"""Travel times from the `table` service of an OSRM server."""

import re
import time
from collections.abc import Sequence
from itertools import product
from typing import Any

import httpx
import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.geo import distance_m
from moveup_contracts.notes import note
from moveup_contracts.progress import Progress
from moveup_offline.estimate.travel.snapping import Routed

_BLOCK = 50  # origins, and as many destinations: a server takes 100 places by default
_PAUSES_S = (0.5, 2)
_TIMEOUT_S = 60
_TOO_LONG = (413, 414, 431)  # what a proxy in front of the server says to a long address
_HUNG_UP = (httpx.RemoteProtocolError, httpx.ReadError)  # what the server itself does then
_APART_M, _FAR_M = 250, 3_000  # more than the ways to the road explain; and whatever they do


def ask_osrm(
    url: str, lat: Floats, lon: Floats, progress: Progress, labels: Sequence[str] = ()
) -> Routed:
    """A car's seconds between all the places. Messages call them by their `labels`."""
    labels = labels or [f"{each:.6f}, {lon[at]:.6f}" for at, each in enumerate(lat)]
    try:
        base = httpx.URL(url)
    except httpx.InvalidURL:
        base = httpx.URL()
    if base.scheme not in ("http", "https") or not base.host:
        raise InputError("--osrm takes the server's address, such as http://127.0.0.1:5000")
    routed = Routed(np.empty((len(lat), len(lat)), np.float32), np.zeros(len(lat)))
    blocks = np.array_split(np.arange(len(lat)), -(-len(lat) // _BLOCK))
    with httpx.Client(base_url=base, timeout=_TIMEOUT_S, trust_env=False) as client:
        table = _Table(client, lat, lon, labels, routed)
        for done, (origins, destinations) in enumerate(product(blocks, blocks)):
            progress("Asking OSRM", done / len(blocks) ** 2)
            table.fill(origins, destinations)
    progress("Asking OSRM", 1)
    _drop_false_zeros(routed, lat, lon, labels)
    return routed


def _drop_false_zeros(routed: Routed, lat: Floats, lon: Floats, labels: Sequence[str]) -> None:
    """A server gives 0 between places that it has moved to one spot, as at the edge of its map."""
    count, example = 0, ""
    for origin, seconds in enumerate(routed.seconds):
        zeros = np.flatnonzero(seconds == 0)
        apart_m = distance_m(lat[origin], lon[origin], lat[zeros], lon[zeros])
        explained_m = routed.snap_m[origin] + routed.snap_m[zeros] + _APART_M
        if len(false := zeros[apart_m > np.minimum(explained_m, _FAR_M)]):
            seconds[false], count = np.inf, count + len(false)
            example = example or f"{labels[origin]} to {labels[false[0]]}"
    if count:
        note(
            f"OSRM gives a time of 0 for {count:,} pairs that lie far apart, such as {example}: "
            "taken as no route"
        )


class _Table:
    def __init__(
        self, client: httpx.Client, lat: Floats, lon: Floats, labels: Sequence[str], routed: Routed
    ) -> None:
        self._client, self._lat, self._lon, self._routed = client, lat, lon, routed
        self._labels = labels
        self._server = f"OSRM at {client.base_url.netloc.decode()}"  # without any password
        self._most_places = 2 * _BLOCK

    def fill(self, origins: Ints, destinations: Ints) -> None:
        """Ask for one block, in smaller ones if the server finds it too big."""
        count = len(origins) + len(destinations)
        if count <= self._most_places:
            answer = self._ask(origins, destinations)
            if answer.get("code") != "TooBig" or count == 2:
                self._store(answer, origins, destinations)
                return
            self._most_places = count - 1
        for rows, columns in product(np.array_split(origins, 2), np.array_split(destinations, 2)):
            if len(rows) and len(columns):
                self.fill(rows, columns)

    def _ask(self, origins: Ints, destinations: Ints) -> dict[str, Any]:
        asked = np.append(origins, destinations)
        places = ";".join(f"{self._lon[at]:.6f},{self._lat[at]:.6f}" for at in asked)
        numbers = [str(number) for number in range(len(asked))]
        sources, targets = ";".join(numbers[: len(origins)]), ";".join(numbers[len(origins) :])
        path = f"table/v1/driving/{places}?sources={sources}&destinations={targets}"
        for pause_s in (*_PAUSES_S, 0):
            try:
                response = self._client.get(path)
            except httpx.HTTPError as error:
                fault = f"cannot be reached: {error}"
                if isinstance(error, _HUNG_UP) and not pause_s and len(asked) > 2:
                    return {"code": "TooBig"}
            else:
                fault = f"answers {response.status_code}, and not with a table"
                if response.status_code in _TOO_LONG:
                    return {"code": "TooBig", "message": f"status {response.status_code}"}
                if response.status_code < 500 and response.status_code != 429:
                    try:
                        return dict(response.json())
                    except (TypeError, ValueError):
                        break
            time.sleep(pause_s)
        raise InputError(f"{self._server} {fault}")

    def _store(self, answer: dict[str, Any], origins: Ints, destinations: Ints) -> None:
        if answer.get("code") == "NoSegment":
            place = self._off_the_map(answer, np.append(origins, destinations))
            raise InputError(
                f"{self._server} answers NoSegment: it has no road near {place}; "
                "check that position, and that the server's map covers it"
            )
        if answer.get("code") != "Ok":
            said = f"{answer.get('code')}: {answer.get('message', 'no message')}"
            raise InputError(f"{self._server} answers {said[:200]}")
        try:
            seconds = np.array(answer["durations"], float).reshape(len(origins), len(destinations))
            # A place off the map is not an error: it is moved to the nearest road, however far.
            if "sources" in answer:
                lon, lat = np.array([each["location"] for each in answer["sources"]], float).T
                away_m = distance_m(lat, lon, self._lat[origins], self._lon[origins])
                self._routed.snap_m[origins] = away_m
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{self._server} answers with a table of the wrong shape") from None
        known_s = np.where(seconds >= 0, seconds, np.inf)  # null is no route
        self._routed.seconds[np.ix_(origins, destinations)] = known_s

    def _off_the_map(self, answer: dict[str, Any], asked: Ints) -> str:
        """Some versions of the server name the wrong coordinate, so each is asked for alone."""
        named = re.search(r"coordinate (\d{1,4})", str(answer.get("message")))
        suspects = asked[int(named[1]) :][:1].tolist() if named else []
        for place in dict.fromkeys([*suspects, *asked.tolist()]):
            if self._ask(np.array([place]), np.array([place])).get("code") == "NoSegment":
                suspects = [place]
                break
        if not suspects:
            return "one of the places"
        [place] = suspects
        return f"{self._labels[place]} ({self._lat[place]:.6f}, {self._lon[place]:.6f})"
