"""The service as a real process with 200 units: latency, throughput, restart time and memory.

python -m benchmarks.service [--events 1000000] [--db URL_OF_AN_EMPTY_DATABASE]
"""

import argparse
import gc
import json
import os
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import httpx
import numpy as np
import psutil

from benchmarks.measure import report, timed
from benchmarks.served import Served, free_port
from moveup.api.build import build
from moveup_contracts.region import Region
from moveup_contracts.wire.base import utc
from moveup_offline.files.region import write_region
from moveup_offline.files.tables import write_tables
from moveup_offline.files.trace import write_trace
from moveup_replay.calls import generated_calls
from moveup_replay.generated_region import generated_region
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token

UNITS, BUSY = 200, 70
REQUESTS, LIST_LENGTH = 3_000, 500

Events = Iterator[dict[str, Any]]


def fleet_events(region: Region) -> Events:
    """The whole fleet, and then a dispatch or a freed unit in turn. Each calls for a decision."""
    choose = random.Random(0)
    free, busy = [f"U{number}" for number in range(UNITS)], list[str]()
    for unit in free:
        yield _event(region, choose, unit, "available")
    while True:
        source, target, status = (
            (free, busy, "dispatched") if len(busy) < BUSY else (busy, free, "available")
        )
        target.append(source.pop(choose.randrange(len(source))))
        yield _event(region, choose, target[-1], status)


def with_fixes(region: Region, statuses: Events) -> Events:
    """Nine position fixes to each change of status."""
    choose = random.Random(1)
    for number in count():
        unit = f"U{choose.randrange(UNITS)}"
        yield _event(region, choose, unit, None) if number % 10 else next(statuses)


def _event(region: Region, choose: random.Random, unit: str, status: str | None) -> dict[str, Any]:
    zone = choose.randrange(len(region.zones))
    lat, lon = (
        degrees.item(zone) + choose.gauss(0, 0.002)
        for degrees in (region.zones.lat, region.zones.lon)
    )
    now = utc(time.time()).isoformat()
    return {"id": str(uuid4()), "time": now, "unit": unit, "status": status, "lat": lat, "lon": lon}


def _seconds(request: Callable[..., httpx.Response], path: str, **options: Any) -> float:
    response, seconds = timed(request, path, clock=time.perf_counter, **options)
    response.raise_for_status()
    return seconds


def _print_flush_time(path: Path) -> None:
    """No durable commit can be quicker than this."""
    with path.open("wb", buffering=0) as file:
        seconds = []
        for _ in range(500):
            os.pwrite(file.fileno(), os.urandom(50_000), 0)
            seconds.append(timed(os.fsync, file, clock=time.perf_counter)[1])
    median_ms, tail_ms = 1_000 * np.quantile(seconds, [0.5, 0.99])
    print(f"        a bare fsync: median {median_ms:.2f} ms, 99th percentile {tail_ms:.2f} ms")


def latency(
    served: Served, events: Events, case: str, meanwhile: Callable[[], None] | None = None
) -> None:
    client, health_s, event_s = served.client, list[float](), list[float]()
    while len(event_s) < REQUESTS:
        health_s += [_seconds(client.get, "/healthz") for _ in range(100)]
        event_s += [_seconds(client.post, "/v1/events", json=each) for each in islice(events, 100)]
        if meanwhile:
            meanwhile()
    median_ms, tail_ms = 1_000 * np.quantile(event_s, [0.5, 0.99])
    health_ms = 1_000 * np.median(health_s)
    measured = (
        f"{len(event_s):,} events, median {median_ms:.1f} ms, 99th percentile {tail_ms:.1f} ms, "
        f"{tail_ms / health_ms:.1f} times the {health_ms:.2f} ms of /healthz"
    )
    report(case, measured, "10 times", tail_ms <= 10 * health_ms)


def latency_during_build(served: Served, events: Events) -> None:
    def keep_building() -> None:
        status = served.client.post("/v1/tables/rebuild").status_code
        assert status in (202, 409), status

    keep_building()
    latency(served, events, "one event, during a build", keep_building)
    builds = served.client.get("/v1/tables").json()["builds"]
    assert not [each for each in builds if each["outcome"] in ("failed", "skipped")], builds


def endurance(served: Served, events: Events, total: int) -> None:
    process, spent_s, memory_mb = psutil.Process(served.process.pid), [], []
    for _ in range(total // LIST_LENGTH):
        body = json.dumps(list(islice(events, LIST_LENGTH)))
        spent_s.append(_seconds(served.client.post, "/v1/events", content=body))
        memory_mb.append(process.memory_info().rss / 2**20)
    tenth = len(spent_s) // 10
    rate, last = LIST_LENGTH / np.mean(spent_s), LIST_LENGTH / np.mean(spent_s[-tenth:])
    measured = f"{rate:,.0f} events a second, {last:,.0f} in the last tenth"
    report(f"lists of {LIST_LENGTH}", measured, "2,000", bool(min(rate, last) >= 2_000))
    early_mb, late_mb = memory_mb[tenth], max(memory_mb[-tenth:])
    measured = f"{early_mb:.0f} MB after a tenth, {late_mb:.0f} MB at the end"
    flat = late_mb < min(300, 1.1 * early_mb)
    report(f"memory over {total:,} events", measured, "flat, under 300 MB", flat)
    served.kill()
    _, restart_s = timed(served.start, clock=time.perf_counter)
    report("restart after a kill", f"{restart_s:.1f} s until ready", "5 s", restart_s < 5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=1_000_000)
    parser.add_argument("--db")
    given = parser.parse_args()
    settings = {"nightly.trace": "calls.csv", "nightly.enabled": False, "table.gap": 0.01}
    region = generated_region(zones=600, sites=60, units=UNITS, settings=settings)
    with TemporaryDirectory() as name:
        folder, tables = Path(name, "region"), Path(name, "tables.json")
        write_region(folder, region)
        write_trace(folder / "calls.csv", generated_calls(region, 20_000), region)
        write_tables(tables, build(region))
        db = given.db or f"{name}/moveup.db"
        with opened(db) as database:
            token, _ = create_token(database, Role.ADMIN)
        _print_flush_time(Path(name, "probe"))
        gc.freeze()  # the client's pauses are not the service's
        start = partial(Served, folder, db, token, Path(name, "serve.log"), "--tables", tables)
        with start() as served:
            events = fleet_events(region)
            _seconds(served.client.post, "/v1/events", json=list(islice(events, UNITS + BUSY)))
            latency(served, events, "one event")
            if given.events:
                endurance(served, with_fixes(region, events), given.events)
                if not given.db:
                    print(f"        the database holds {Path(db).stat().st_size / 2**20:,.0f} MB")
            latency_during_build(served, events)
        dead = f'{{url="http://127.0.0.1:{free_port()}", secret="whsec_{"A" * 32}"}}'
        with start("--set", f"webhooks=[{dead}]") as served:
            latency(served, events, "one event, with a dead webhook endpoint")


if __name__ == "__main__":
    main()
