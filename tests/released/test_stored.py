"""What the release stored opens whole."""

import csv
import json

import pytest

import moveup
from benchmarks.served import wait_for
from tests.released.changes import changes
from tests.released.interface import region_contents, run
from tests.released.service import log_contents, serving, tell
from tests.service.postgres import Cluster

# These are worked out from what is stored, and may get better. A format's number may rise.
DERIVED = {"expected_coverage", "format"}


def held(document):
    if isinstance(document, dict):
        return {key: held(value) for key, value in document.items() if key not in DERIVED}
    return document


def as_stored(routes):
    """Less the state's live figures: those of open moves, and estimates of who followed one."""
    state = routes["/v1/state"]
    advised = {move["unit"] for move in state["moves"] if move["state"] == "proposed"}

    def without(item, *keys):
        return {key: value for key, value in item.items() if key not in keys}

    figures = "reason", "gain", "coverage_before", "coverage_after"
    moves = [without(move, *figures) for move in state["moves"]]
    units = [
        without(unit, "lat", "lon") if unit["stale"] and unit["id"] in advised else unit
        for unit in state["units"]
    ]
    return routes | {"/v1/state": state | {"moves": moves, "units": units}}


def test_a_region_opens_whole(recorded, stored):
    assert changes(held(recorded["region"]), region_contents(moveup.load(stored / "region"))) == []


@pytest.mark.parametrize("name", ["tables.json", "tables.csv"])
def test_a_tables_file_opens_whole(recorded, stored, name):
    then = recorded["tables_csv"]
    if name == "tables.json":
        then = json.loads((stored / name).read_text(encoding="utf-8"))
        assert then["rota"] and then["lookahead"]
    result = moveup.replay(moveup.load(stored / "region"), tables=stored / name, calls=50)
    assert changes(held(then), result.tables.model_dump(mode="json")) == []


@pytest.fixture
def database(unpacked):
    return unpacked("database")


@pytest.fixture
def backup_in_sqlite(recorded, unpacked, tmp_path):
    return restored(recorded, unpacked("backup"), tmp_path / "restored.db")


@pytest.fixture
def backup_in_postgresql(recorded, unpacked):
    with Cluster() as cluster:
        yield restored(recorded, unpacked("backup"), cluster.new_database())


def restored(recorded, backup, db):
    before = backup.read_bytes()
    assert changes(recorded["database"]["rows"], run("db", "restore", backup, "--db", db)) == []
    assert backup.read_bytes() == before
    return db


@pytest.mark.parametrize("source", ["database", "backup_in_sqlite"])
def test_the_tokens_and_logged_calls_are_kept(recorded, stored, source, request, tmp_path):
    db, out = request.getfixturevalue(source), tmp_path / "calls.csv"
    assert changes(recorded["database"]["tokens"], run("token", "list", "--db", db)) == []
    run("db", "export", stored / "region", "--db", db, "--out", out)
    then, now = (
        list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
        for path in (stored / "logged_calls.csv", out)
    )
    assert len(then) == 3
    assert changes(then, now) == []


@pytest.mark.parametrize("source", ["database", "backup_in_postgresql"])
def test_the_service_goes_on_where_the_release_stopped(recorded, stored, source, request, tmp_path):
    then, db = recorded["database"], request.getfixturevalue(source)
    with serving(stored, db, then["token"], tmp_path) as (served, taken):
        assert changes(held(as_stored(then["routes"])), log_contents(served)) == []
        wait_for(lambda: set(then["pending"]) <= set(taken), 30)
        assert tell(served, 131, "A1", "dispatched")["duplicates"] == 1
        earlier = {move["id"] for move in then["routes"]["/v1/moves?limit=200"]["moves"]}
        new = {
            move["id"]
            for move in tell(served, 140, "A1", "available", lat=52.06, lon=5.18)["moves"]
        }
        assert new and not new & earlier
