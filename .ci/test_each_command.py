"""A quick run of each command, by the ways that lead into a library. `.ci/lowest` runs it."""

import json
import shlex
import subprocess
import sys
import time

import pytest
from arro3.io import infer_csv_schema, read_csv, write_parquet

from benchmarks.served import Served
from moveup.api.load import load
from moveup.cli import COMMANDS
from tests.service.kit import event, ok, sse
from tests.service.postgres import Cluster

PLACES = "--sites demo/stations.csv --hospitals demo/hospitals.csv --time-zone Europe/Amsterdam"
# Each with a file that it must leave.
RUNS = {
    f"init demo/calls.csv --roads demo/roads.osm {PLACES} --out roads": "roads/moveup.toml",
    f"init calls.parquet {PLACES} --out county": "county/moveup.toml",
    "locate demo/region --model mclp --solver textbook --write-model m.lp": "m.lp",
    "replay demo/region --tables tables.json --calls 200 --report replay.html": "replay.html",
    "tune demo/region --calls 400 --policy dmexclp --workers 2 --out tuned.json": "tuned.json",
    "shadow demo/region demo/calls.csv --tables tables.json --report shadow.html": "shadow.html",
    "locate demo/region --model mclp --set locate.max_sites=4 --out plan.json": "plan.json",
    "locate demo/region --model fair --calls 300 --out fair.json": "fair.json",
    "evaluate demo/region tables.csv --report evaluate.html": "evaluate.html",
    "compare demo/region --sites 4,6 --model mclp --model mslp --report study.html": "study.html",
}


def run(folder, line):
    command = [sys.executable, "-m", "moveup", *shlex.split(line)]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("commands")
    run(path, "demo --out demo --calls 800")
    run(path, "build demo/region --out tables.json --out tables.csv --report tables.html")
    calls = path / "demo/calls.csv"
    write_parquet(read_csv(calls, infer_csv_schema(calls)), path / "calls.parquet")
    return path


def test_no_command_is_left_out(folder):
    assert {line.split()[0] for line in RUNS} | {"demo", "build", "serve", "token", "db"} == set(
        COMMANDS
    )
    assert set(COMMANDS) <= set(run(folder, "--help").split())


@pytest.mark.parametrize("line", RUNS)
def test_a_command_writes_its_result(folder, line):
    run(folder, line)
    assert (folder / RUNS[line]).stat().st_size


def test_the_service_advises_and_its_log_is_copied(folder):
    region = load(folder / "demo/region")
    with Cluster() as cluster:
        db, tables = cluster.new_database(), folder / "tables.json"
        token = run(folder, f"token create --db {db} --role admin").strip()
        with Served(
            folder / "demo/region", db, token, folder / "log", "--tables", tables
        ) as served:
            for status in ("dispatched", "on_scene", "available"):
                sent = event(region, "A", status, 0, time.time())
                answer = ok(served.client.post("/v1/events", json=sent))
            assert answer["level"] == 1
            with served.client.stream("GET", "/v1/stream") as stream:
                assert next(sse(stream))[0] == "state"
            for path in ("/", "/console/leaflet.js", "/metrics", "/openapi.json"):
                assert served.client.get(path).status_code == 200
            assert served.stop() == 0
        run(folder, f"db backup --db {db} --out backup.db")
    run(folder, "db restore backup.db --db restored.db")
    exported = run(folder, "db export demo/region --db restored.db --out log.csv --json")
    assert json.loads(exported)["calls"] == 1
