"""Real processes meet real failures, and no answered event or move is lost or applied twice.

The expected moves come from an engine in this process that never fails. MOVEUP_KILLS sets how
often the service is killed.
"""

import os
import random
import resource
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, takewhile

import httpx
import pytest
from sqlalchemy import select

from benchmarks.served import wait_for
from moveup_contracts.events import Event, Status
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.moves import WireMove
from moveup_service.engine import Engine
from moveup_service.store import schema
from moveup_service.store.history import logged
from moveup_service.store.migrations import opened
from tests.service.kit import NOON_S, SECRET, event, metric, ok
from tests.service.postgres import Cluster

pytestmark = pytest.mark.slow

KILLS = int(os.environ.get("MOVEUP_KILLS", "3"))
STATUSES = ["available", "available", "dispatched", "on_scene", None]


class Cad:
    """Sends events and answers without a pause, and each again until it has been answered."""

    def __init__(self, replicas, region, tables):
        self._clients = [replica.new_client() for replica in replicas]
        self._region, self._random = region, random.Random(1)
        self._stopping = threading.Event()
        self.engine, self.changes, self.now_s = Engine(region, tables), [], NOON_S
        self.ids, self.refusals, self.retries = [], 0, 0

    def __enter__(self):
        self._thread = ThreadPoolExecutor(1)
        self._running = self._thread.submit(self._run)
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._running.result(timeout=120)
        self._thread.shutdown()
        for client in self._clients:
            client.close()

    def goes_on(self, events=10):
        enough = len(self.ids) + events
        wait_for(lambda: len(self.ids) >= enough or self._running.done())

    def _run(self):
        choose = self._random
        while not self._stopping.is_set():
            now_s = self.now_s = self.now_s + choose.randrange(60)
            sent = [
                event(
                    self._region, f"U{unit}", choose.choice(STATUSES), choose.randrange(60), now_s
                )
                for unit in choose.sample(range(10), choose.choice([1, 1, 1, 4]))
            ]
            outcome = self.engine.apply([engine_event(each, now_s) for each in sent], now_s)
            self.changes += outcome.changes
            answer = ok(self._insist("/v1/events", sent))
            assert answer["duplicates"] in (0, len(sent))
            if not answer["duplicates"]:
                assert answer["moves"] == [on_the_wire(move) for move in outcome.moves]
            self.ids += [each["id"] for each in sent]
            for move in outcome.moves[:1]:
                if move.drive_s and (verb := choose.choice(["accept", "reject", None])):
                    self.changes += self.engine.answer(move.id, verb == "accept", now_s).changes
                    assert self._insist(f"/v1/moves/{move.id}/{verb}").status_code in (200, 409)

    def _insist(self, path, body=None):
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                response = self._random_client().post(path, json=body)
                if response.status_code != 503:
                    return response
                self.refusals += 1
            self.retries += 1
            time.sleep(0.02)
        raise TimeoutError(path)

    def _random_client(self):
        return self._clients[(len(self.ids) + self.retries) % len(self._clients)]


def engine_event(sent, now_s):
    status = sent.get("status")
    return Event(sent["unit"], now_s, status and Status(status), sent["lat"], sent["lon"])


def on_the_wire(move):
    return WireMove.of(move).model_dump(mode="json")


def sending_to(receiver):
    url = receiver.settings()["url"]
    hook = f'{{url="{url}", secret="{SECRET}", timeout_s=3, retry_s=0.1, max_retry_s=0.5}}'
    return "--clock", "events", "--set", f"webhooks=[{hook}]"


def check(cad, served, db, receiver):
    """The log, the state and the webhooks are those of an engine that never failed."""
    with opened(db) as database, database.reading() as connection:
        events, steps = schema.events.c, schema.steps.c
        ids = connection.scalars(select(events.id).order_by(events.seq, events.position))
        assert list(ids) == cad.ids
        query = select(steps.move, steps.action).where(steps.move.is_not(None))
        expected = [(move.id, move.state) for move in cad.changes]
        assert connection.execute(query.order_by(steps.number)).all() == expected
    state = ok(served.client.get("/v1/state"))
    view = cad.engine.view(cad.now_s)
    assert state["coverage_now"] == pytest.approx(view.coverage_now)
    assert state["moves"] == [on_the_wire(move) for move in view.moves]
    assert [unit["site"] for unit in state["units"]] == [unit.site for unit in view.units]

    wait_for(lambda: metric(served.client, "moveup_outbox_pending", endpoint="cad") == 0, 600)
    first = {}
    for message in receiver.taken:
        first.setdefault(message["headers"]["webhook-id"], message)
    for unit in view.units:
        sent = [each for each in first.values() if each["data"]["unit"] == unit.id]
        own = [move for move in cad.changes if move.unit == unit.id]
        for message, move in zip(sent, own, strict=True):
            assert message["data"]["id"] == move.id
            assert message["type"] in (f"move.{move.state}", "move.outdated")
    print(
        f"{len(cad.ids)} events, {len(cad.changes)} changes of moves, {cad.refusals} answers of "
        f"503, {len(receiver.taken) - len(first)} webhooks repeated"
    )


def test_killed_in_mid_stream(serve, db, region, tables, receiver):
    served = serve(db, *sending_to(receiver))
    with Cad([served], region, tables) as cad:
        for _ in range(KILLS):
            cad.goes_on()
            served.kill()
            served.start()
        cad.goes_on()
    assert cad.retries >= KILLS
    check(cad, served, db, receiver)


def test_changes_that_were_answered_outlast_a_kill_and_none_is_half_made(serve, db, region):
    served, made, stopping = serve(db, "--clock", "events"), [], threading.Event()
    fleet = [event(region, f"U{unit}", "available", 7 * unit, NOON_S) for unit in range(6)]
    ok(served.client.post("/v1/events", json=fleet))

    def change(client):
        for step in takewhile(lambda _: not stopping.is_set(), count(1)):
            site, end = region.sites.ids[step % 3], utc(NOON_S + step).isoformat()
            with suppress(httpx.TransportError):
                body = {"kind": "site_closed", "site": site, "end": end}
                made.append(("override", ok(client.post("/v1/overrides", json=body))["id"]))
                ok(client.patch("/v1/settings", json={"crew": {"min_gap_s": step}}))
                made.append(("gap", step))
            time.sleep(0.1)

    with served.new_client() as client, ThreadPoolExecutor(1) as thread:
        changing = thread.submit(change, client)
        for _ in range(KILLS):
            enough = len(made) + 5
            wait_for(lambda enough=enough: len(made) >= enough or changing.done())
            served.kill()
            served.start()
        stopping.set()
        changing.result()
    listed = ok(served.client.get("/v1/overrides"))["overrides"]
    assert {each for kind, each in made if kind == "override"} <= {each["id"] for each in listed}
    actions = ok(served.client.get("/v1/actions?limit=1000"))["actions"]
    assert sum(each["action"] == "override added" for each in actions) == len(listed)
    gap_s = ok(served.client.get("/v1/settings"))["crew"]["min_gap_s"]
    assert gap_s >= max(each for kind, each in made if kind == "gap")
    last = next(each for each in actions if each["action"] == "settings changed")
    assert last["note"].endswith(f"to {gap_s}")
    units = ok(served.client.get("/v1/state"))["units"]
    assert not {unit["site"] for unit in units} & {each["site"] for each in listed}


def test_one_of_two_replicas_is_killed(serve, postgresql, region, tables, receiver):
    replicas = [serve(postgresql, *sending_to(receiver)) for _ in range(2)]
    with Cad(replicas, region, tables) as cad:
        for victim in replicas:
            cad.goes_on(30)
            victim.kill()
            cad.goes_on(30)
            if victim is replicas[0]:
                victim.start()
    check(cad, replicas[0], postgresql, receiver)


def test_the_database_crashes_and_comes_back(serve, stack, region, tables, receiver):
    cluster = stack.enter_context(Cluster())
    db = cluster.new_database()
    served = serve(db, *sending_to(receiver))
    with Cad([served], region, tables) as cad:
        for _ in range(2):
            cad.goes_on(20)
            refusals = cad.refusals
            cluster.crash()
            wait_for(lambda refusals=refusals: cad.refusals > refusals)
            assert not served.ready()
            assert metric(served.client, "moveup_ready") == 0
            assert served.client.get("/healthz").status_code == 200
            cluster.start()
        cad.goes_on(20)
    assert served.ready()
    check(cad, served, db, receiver)


def test_it_stops_cleanly_while_the_database_is_down(serve, stack, region, receiver):
    cluster = stack.enter_context(Cluster())
    receiver.answer = lambda message: cluster.crash(check=False) or 204
    served = serve(cluster.new_database(), *sending_to(receiver))
    ok(served.client.post("/v1/events", json=event(region, "A", "available", 59, NOON_S)))
    wait_for(lambda: receiver.taken and not served.ready())
    assert served.stop() == 0


@pytest.fixture
def small_disk(tmp_path, stack):
    """A folder, and a function that takes all of its free space or gives that back."""
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=24m", "tmpfs", folder]
    mounted = subprocess.run(mount, capture_output=True).returncode == 0
    if mounted:
        stack.callback(subprocess.run, ["umount", folder], check=True)

    def fill(served, full):
        if not mounted:  # a limit on the size of files has the same effect
            limit = 1 if full else resource.RLIM_INFINITY
            resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (limit, -1))
        elif full:
            with suppress(OSError):
                (folder / "ballast").write_bytes(bytes(25 * 2**20))
        else:
            (folder / "ballast").unlink()

    return folder, fill


def test_the_disk_fills_up_and_is_cleared(small_disk, serve, region, tables, receiver):
    folder, fill = small_disk
    db = str(folder / "moveup.db")
    served = serve(db, *sending_to(receiver))
    with Cad([served], region, tables) as cad:
        cad.goes_on()
        fill(served, True)
        wait_for(lambda: cad.refusals > 20 and not served.ready())
        assert served.client.get("/v1/state").status_code == 200
        fill(served, False)
        cad.goes_on(20)
    assert served.ready()
    check(cad, served, db, receiver)


def test_the_receiver_goes_down_and_comes_back(serve, sqlite, region, tables, receiver):
    served = serve(sqlite, *sending_to(receiver))
    with Cad([served], region, tables) as cad:
        wait_for(lambda: receiver.taken)
        receiver.down()
        cad.goes_on(50)
        assert metric(served.client, "moveup_outbox_pending", endpoint="cad") > 0
        receiver.up()
    assert cad.retries == 0
    check(cad, served, sqlite, receiver)


def test_racing_senders_on_two_replicas_leave_the_log_of_one_engine(serve, db, region, tables):
    replicas = [serve(db, "--clock", "events") for _ in range(2)]
    choose = random.Random(2)
    sent = [
        event(
            region,
            f"U{choose.randrange(10)}",
            choose.choice(STATUSES),
            choose.randrange(60),
            NOON_S,
        )
        for _ in range(60)
    ]

    def send(racer):
        with replicas[racer % 2].new_client() as client:
            own = sent if racer < 2 else sent[::-1]
            return [ok(client.post("/v1/events", json=each)) for each in own]

    with ThreadPoolExecutor(4) as racers:
        answers = [answer for own in racers.map(send, range(4)) for answer in own]
    assert sum(not answer["duplicates"] for answer in answers) == len(sent)
    engine = Engine(region, tables)
    with logged(db, region) as log:
        moves = [move for now_s, each in log.events() for move in engine.apply([each], now_s).moves]
    answered = {move["id"]: move for answer in answers for move in answer["moves"]}
    assert answered == {move.id: on_the_wire(move) for move in moves}
