"""What the service's tests share: a clock, events, an API in this process, and a receiver."""

import base64
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

from prometheus_client.parser import text_string_to_metric_families
from standardwebhooks import Webhook
from starlette.testclient import TestClient

from moveup.api.serve import app_for
from moveup_contracts.wire.base import utc
from moveup_service.store.tokens import Role, create_token

NOON_S = 1_772_452_800.0  # Monday 2 March 2026, UTC
SECRET = "whsec_" + base64.b64encode(b"the key of these tests, 32 bytes").decode()
OTHER_SECRET = "whsec_" + base64.b64encode(b"another key for these tests here").decode()


class Clock:
    def __init__(self):
        self.now_s = NOON_S

    def __call__(self):
        return self.now_s


class Api(TestClient):
    """A client with an admin's token. Background work runs only inside `with`."""

    def __init__(self, service, history=None):
        self.service, self.region = service, service.region
        super().__init__(app_for(service, history))
        self.headers.update(self.bearer(Role.ADMIN, "Ada"))

    def bearer(self, role, name=None, region=None):
        secret, _ = create_token(self.service.database, role, name, region)
        return {"Authorization": f"Bearer {secret}"}

    def event(self, unit, status="available", zone=0, after_s=0, **fields):
        time_s = (self.service.replica.now_s() or NOON_S) + after_s
        return event(self.region, unit, status, zone, time_s) | fields

    def tell(self, *events):
        return ok(self.post("/v1/events", json=events[0] if len(events) == 1 else events))

    def free(self, unit, zone=0):
        """Free a unit, and give its new move."""
        moves = self.tell(self.event(unit, zone=zone))["moves"]
        return next(move for move in moves if move["unit"] == unit)

    def build(self):
        """Do the background's building, under `builds_here`."""
        for _ in range(6):
            self.service.upkeep.step()

    def read(self, path, **parameters):
        return ok(self.get(path, params=parameters))

    def unit(self, name):
        return next(unit for unit in self.read("/v1/state")["units"] if unit["id"] == name)


def event(region, unit, status, zone, time_s):
    fields = {"id": uuid4().hex, "time": utc(time_s).isoformat(), "unit": unit}
    if zone is not None:
        fields |= {"lat": float(region.zones.lat[zone]), "lon": float(region.zones.lon[zone])}
    return fields | ({"status": status} if status is not None else {})


def ok(response):
    assert response.is_success, response.text
    return response.json()


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return next(each.value for each in samples if (each.name, each.labels) == (name, labels))


def sse(response):
    """The name, id and data of each server-sent event."""
    fields = {}
    for line in response.iter_lines():
        if line:
            key, _, value = line.partition(": ")
            fields[key] = value
        elif "data" in fields:
            yield fields["event"], fields.get("id"), json.loads(fields["data"])
            fields = {}


class Receiver:
    """A webhook endpoint. `answer` gives the status, and maybe headers, for a message."""

    def __init__(self):
        self.answer = lambda message: 204
        self.attempts, self.taken = [], []
        self._port = 0
        self.up()

    def settings(self, **more):
        quick = {"retry_s": 0.05, "max_retry_s": 0.2}
        return (
            {"url": f"http://127.0.0.1:{self._port}/hook?key=k3y", "secret": SECRET} | quick | more
        )

    def up(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["content-length"]))
                message = Webhook(SECRET).verify(body, dict(self.headers))
                message |= {"headers": dict(self.headers), "body": body, "at_s": time.monotonic()}
                receiver.attempts.append(message)
                answer = receiver.answer(message)
                status, headers = answer if isinstance(answer, tuple) else (answer, {})
                if status < 300:
                    receiver.taken.append(message)
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self._port), Handler)
        self._server.handle_error = lambda *_: None  # a sender that was killed in mid-request
        self._server.socket.listen(64)
        self._port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def down(self):
        self._server.shutdown()
        self._server.server_close()

    def types(self):
        return [message["type"] for message in self.taken]
