"""A control room to test in: a real server on loopback, a CAD system, and a clock to wind on."""

import threading
import time
from contextlib import contextmanager
from itertools import count

import httpx
import uvicorn

from moveup.api.build import build
from moveup.api.serve import app_for, service_for
from moveup_contracts.wire.base import utc
from moveup_replay.generated_region import generated_region
from moveup_service import server
from moveup_service.engine import LIVE
from moveup_service.store.tokens import Role, create_token

START_S = 1_772_352_000  # 1 March 2026, 08:00 UTC
PATIENCE_S = 30


def county(**settings):
    """Under `static` each unit's move is its own affair, so a test can make any set of cards."""
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    return generated_region(
        zones=90, sites=8, units=8, settings={"policy.name": "static", **settings}
    )


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return found


@contextmanager
def serving(app, port=0):
    config = uvicorn.Config(app, log_level="critical", timeout_graceful_shutdown=0.01, ws="none")
    running = uvicorn.Server(config)
    with server.bound("127.0.0.1", port) as listener:
        thread = threading.Thread(target=running.run, args=[[listener]], daemon=True)
        thread.start()
        try:
            wait_until(lambda: running.started)
            yield server.url_of(listener)
        finally:
            running.should_exit = True
            thread.join(PATIENCE_S)


class Room:
    def __init__(self, region, database, mode=LIVE):
        self.region, self.database, self.now_s = region, database, START_S
        self.tables = build(region)
        self.service = service_for(
            region, database, self.tables, clock=lambda: self.now_s, mode=mode
        )
        self._admin, self._ids, self._port = self.token("admin", "CAD"), count(), 0
        self._client = httpx.Client(trust_env=False, timeout=PATIENCE_S)
        self.start()

    def start(self):
        self._serving = serving(app_for(self.service), self._port)
        self.url = self._serving.__enter__()
        self._port = httpx.URL(self.url).port

    def stop(self):
        self._serving.__exit__(None, None, None)

    def close(self):
        self._client.close()
        self.stop()

    def token(self, role="dispatcher", name="Desk 1"):
        return create_token(self.database, Role(role), name)[0]

    def link(self, role="dispatcher", name="Desk 1"):
        return f"{self.url}/#token={self.token(role, name)}"

    def ask(self, path, body=None, token=None):
        headers = {"Authorization": f"Bearer {token or self._admin}"}
        method = "GET" if body is None else "POST"
        return self._client.request(method, self.url + path, json=body, headers=headers)

    def send(self, *events):
        stamp = {"time": utc(self.now_s).isoformat()}
        answer = self.ask("/v1/events", [{"id": next(self._ids), **stamp, **e} for e in events])
        assert answer.status_code == 200, answer.text
        return answer.json()["moves"]

    def at(self, site):
        return {"lat": self.region.sites.lat[site], "lon": self.region.sites.lon[site]}

    def park(self, unit, site):
        """Put a unit at the site with this index, which is its home."""
        name = self.region.sites.ids[site]
        self.send(
            {"unit": unit, "status": "available", "site": name, "home": name, **self.at(site)}
        )

    def free(self, unit, home):
        """Free a unit far from its home, and give the move that sends it there."""
        zones, name = self.region.zones, self.region.sites.ids[home]
        far = {"lat": zones.lat[-1 - home], "lon": zones.lon[-1 - home]}
        (move,) = self.send({"unit": unit, "status": "available", "home": name, **far})
        return move

    def dispatch(self, unit):
        self.send({"unit": unit, "status": "dispatched"})

    def move(self, move):
        return self.ask(f"/v1/moves/{move['id']}").json()

    def unit(self, unit):
        return next(each for each in self.ask("/v1/state").json()["units"] if each["id"] == unit)
