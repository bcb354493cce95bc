"""`moveup serve` as a process: its start, streams, log and stop."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from itertools import islice
from pathlib import Path

import httpx
import psutil
import pytest
import yaml

from benchmarks.served import Served, free_port, wait_for
from moveup_contracts.wire.state import Change, Heartbeat, State
from tests.service.kit import SECRET, event, ok, sse
from tests.service.postgres import PASSWORD

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def free(served, region, unit, zone=59):
    sent = event(region, unit, "available", zone, time.time())
    return ok(served.client.post("/v1/events", json=sent))["moves"]


def listening(served, stack, **headers):
    client = stack.enter_context(served.new_client())
    return sse(stack.enter_context(client.stream("GET", "/v1/stream", headers=headers)))


def following(stream, name):
    return next((id, data) for kind, id, data in islice(stream, 60) if kind == name)


def test_a_first_start_builds_its_tables_and_prints_a_link_once(folder, sqlite, tmp_path, region):
    with Served(folder, sqlite, "none", tmp_path / "serve.log") as served:
        printed = tmp_path / "serve.out"
        link = wait_for(lambda: re.search(rf"{served.url}/#token=(\S+)\n", printed.read_text()))
        served.client.headers["Authorization"] = f"Bearer {link[1]}"
        assert free(served, region, "A")
        process = psutil.Process(served.process.pid)
        assert {each.laddr.ip for each in process.net_connections()} == {"127.0.0.1"}
        assert not [each for each in process.memory_maps() if re.search("/highspy|llvm", each.path)]
        assert served.stop() == 0
        served.start().stop()
    assert printed.read_text().count("#token=") == 1
    assert link[1] not in served.log.read_text()
    assert "building" in [json.loads(line)["event"] for line in served.log.read_text().splitlines()]


def test_a_stream_follows_another_replica_resumes_and_ends(serve, db, region, stack, cli):
    one, other = serve(db), serve(db)
    stream = listening(one, stack)
    assert State(**following(stream, "state")[1]).level == 0
    assert Heartbeat(**following(stream, "heartbeat")[1]).feed_silent
    (move,) = free(other, region, "A")
    seen, change = following(stream, "change")
    assert [unit.id for unit in Change(**change).units] == ["A"]
    assert change["moves"] == [move | {"by": None}]

    ok(other.client.post(f"/v1/moves/{move['id']}/accept"))
    ok(other.client.post(f"/v1/moves/{move['id']}/reject"))
    resumed = listening(other, stack, **{"Last-Event-ID": seen})
    name, _, missed = next(resumed)
    assert (name, [each["state"] for each in missed["moves"]]) == (
        "change",
        ["accepted", "rejected"],
    )
    for unknown in ("99", "-1", "x"):
        assert next(listening(other, stack, **{"Last-Event-ID": unknown}))[0] == "state"

    cli("token", "revoke", missed["moves"][0]["by"], "--db", db)
    assert len(list(islice(resumed, 30))) < 30
    assert one.stop() == 0
    list(stream)  # it raises unless the stream was ended properly
    assert '"level": "error"' not in one.log.read_text()


def test_the_log_is_json_and_holds_no_secret(serve, postgresql, region, receiver):
    receiver.answer = lambda message: 500
    hook = f'webhooks=[{{url="{receiver.settings()["url"]}", secret="{SECRET}"}}]'
    served = serve(postgresql, "--set", hook)
    free(served, region, "A\u2028{x}")
    served.client.get("/v1/state", headers={"Authorization": "Bearer mu_mistyped"})
    wait_for(lambda: "webhook failed" in served.log.read_text())
    shown = served.client.get("/metrics").text
    shown += served.client.get("/v1/webhooks/cad/deliveries?state=pending").text
    served.stop()
    text = served.log.read_text()
    assert {"serving", "webhook failed, and will be sent again", "stopped"} <= {
        json.loads(line)["event"] for line in text.splitlines()
    }
    for secret in (served.token, "mu_mistyped", SECRET[6:], "k3y", PASSWORD):
        assert secret not in text + shown


def test_the_scheduler_builds_at_its_time_and_the_build_ends_with_the_service(
    start, serve, sqlite, tmp_path
):
    start(sqlite)
    soon = datetime.now(UTC) + timedelta(seconds=2)
    served = serve(sqlite, "--set", f'nightly.at="{soon:%H:%M:%S}"')
    (build,) = wait_for(lambda: ok(served.client.get("/v1/tables"))["builds"])
    assert build["id"] == f"{soon:%Y-%m-%d}"
    children = psutil.Process(served.process.pid).children()
    served.kill()
    wait_for(lambda: all(ended(child) for child in children))


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_client_that_sends_too_large_a_body_in_one_go_still_reads_the_413(serve, sqlite):
    served = serve(sqlite)
    for body, length in ((b" " * 30_000_000, 30_000_000), (b"", 10**12)):
        with closing(HTTPConnection(served.url.removeprefix("http://"), timeout=60)) as connection:
            headers = {"Connection": "close", "Content-Length": str(length)}
            connection.request("POST", "/v1/events", body, headers)
            assert json.load(connection.getresponse())["status"] == 413
    assert served.client.head("/readyz").status_code == 200


def test_a_log_that_nobody_reads_stops_nothing():
    script = (
        "import structlog, moveup_service.logs as logs; logs.log_as_json()\n"
        "for line in range(200): structlog.get_logger().info('x' * 1_000)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        assert process.wait(120) == 0


def test_a_port_in_use_is_bad_input(folder, sqlite):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        options = ["--db", sqlite, "--port", str(taken.getsockname()[1])]
        command = [sys.executable, "-m", "moveup", "serve", folder, *options]
        ran = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ran.returncode, "cannot listen" in ran.stderr) == (2, True)


def test_the_example_receiver_prints_each_move_once(start, sqlite, stack):
    port = free_port()
    command = [sys.executable, ROOT / "examples" / "receiver.py", str(port)]
    environment = os.environ | {"MOVEUP_WEBHOOK_SECRET": SECRET}
    example = stack.enter_context(
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
    )
    stack.callback(example.kill)
    endpoint = {"url": f"http://127.0.0.1:{port}/", "secret": SECRET, "retry_s": 0.1}
    with start(sqlite, {"webhooks": [endpoint | {"max_retry_s": 0.5}]}) as api:
        move = api.free("A", zone=59)
        assert example.stdout.readline().startswith(f"show m-1: A to {move['site']}")
        api.tell(api.event("A", "dispatched"))
        assert example.stdout.readline() == "withdraw m-1: superseded\n"
    assert httpx.post(endpoint["url"], json={}, trust_env=False).status_code == 401


def test_the_alert_rules_use_metrics_that_exist(start, sqlite, receiver):
    exposed = start(sqlite, {"webhooks": [receiver.settings()]}).get("/metrics").text
    (group,) = yaml.safe_load((ROOT / "deploy" / "alerts.yml").read_text())["groups"]
    used = {name for rule in group["rules"] for name in re.findall(r"moveup_\w+", rule["expr"])}
    assert len(used) > 5
    assert used <= set(re.findall(r"^# TYPE (moveup_\w+)", exposed, re.MULTILINE)) | set(
        re.findall(r"^moveup_\w+", exposed, re.MULTILINE)
    )
