"""The service on the stored region, with a webhook receiver of its own."""

import json
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from benchmarks.served import Served, wait_for
from tests.released import interface

_NOON = datetime(2026, 3, 2, 11, tzinfo=UTC)
_LOG = (
    "/v1/state",
    "/v1/moves?limit=200",
    "/v1/actions",
    "/v1/tables",
    "/v1/tables/active",
    "/v1/tables/versions/1",
    "/v1/webhooks/cad/deliveries?state=failed",
)


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["content-length"])))
        status = self.server.refusals.get(message["data"]["unit"], 204)
        if status == 204:
            self.server.taken[self.headers["webhook-id"]] = message
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def serving(stored, db, token, scratch, refusals=None):
    """The service, and the webhooks taken from it by id. `refusals` has a status by unit."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Hook) as receiver:
        receiver.taken, receiver.refusals = {}, refusals or {}
        threading.Thread(target=receiver.serve_forever, args=(0.02,), daemon=True).start()
        url = f"http://127.0.0.1:{receiver.server_port}/"
        options = [
            *("--clock", "events", "--json", "--tables", stored / "tables.json"),
            *("--set", f'webhooks=[{{url="{url}", secret="{interface.SECRET}", max_retry_s=1}}]'),
            *("--set", "service.retention_days=36500"),
        ]
        try:
            with Served(stored / "region", db, token, scratch / "serve.log", *options) as served:
                yield served, receiver.taken
        finally:
            receiver.shutdown()


def ask(served, method, path, body=None):
    response = served.client.request(method, path, json=body)
    assert response.is_success, response.text
    return response.json()


def tell(served, minute, unit, status, **more):
    time = (_NOON + timedelta(minutes=minute)).isoformat()
    event = {"id": f"{unit}-{minute}", "time": time, "unit": unit, "status": status}
    return ask(served, "POST", "/v1/events", event | more)


def log_contents(served):
    """All that the routes show of a database."""
    return {path: ask(served, "GET", path) for path in _LOG}


def exchanges(served, taken):
    """The keys of what the OpenAPI document leaves out. It sends an event."""
    with served.client.stream("GET", "/v1/stream") as response:
        wanted, name = {"state", "change", "heartbeat"}, None
        for field, _, value in (line.partition(": ") for line in response.iter_lines()):
            if field == "event":
                name = value
            elif field == "data":
                yield from interface.keys(json.loads(value), f"stream {name} ")
                if name == "state":
                    tell(served, 200, "A9", "available", lat=52.16, lon=5.25)
                if not (wanted := wanted - {name}):
                    break
    hooks = wait_for(lambda: [each for each in [*taken.values()] if each["data"]["unit"] == "A9"])
    yield from interface.keys(hooks[0], "webhook ")
    yield from interface.keys(served.client.post("/v1/events", json=[{}]).json(), "problem ")
    yield from interface.keys(json.loads(served.log.with_suffix(".out").read_text()), "serve ")
    for path in ("/healthz", "/readyz"):
        yield from interface.keys(ask(served, "GET", path), f"{path} ")
    yield from interface.metrics(served.client.get("/metrics").text)
    yield from interface.routes(ask(served, "GET", "/openapi.json"))
