"""Restarts, replicas, backups, retention and the stored format."""

from dataclasses import replace
from functools import partial
from uuid import uuid4

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy import Connection, exc, func, select

from benchmarks.served import free_port, wait_for
from moveup.api.build import build
from moveup.api.serve import service_for
from moveup_contracts.events import Event, Status
from moveup_contracts.week import DAY_S
from moveup_service import replica
from moveup_service.engine import Engine
from moveup_service.store import log, schema
from moveup_service.store.migrations import VERSION_TABLE, opened
from tests.service.kit import NOON_S, ok
from tests.service.postgres import PASSWORD

STEPS = st.tuples(
    st.integers(0, 1),  # the replica
    st.sampled_from("ABCDE"),
    st.sampled_from([Status.AVAILABLE, Status.AVAILABLE, Status.DISPATCHED, Status.OFF_DUTY, None]),
    st.integers(0, 59),  # the zone
    st.sampled_from([0, 20, 400]),  # the wait
    st.sampled_from([None, True, False]),  # the answer to the first new move
)


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(STEPS, min_size=15, max_size=30))
def test_two_replicas_and_a_restart_decide_as_one_engine(
    stack, db, region, tables, monkeypatch, steps
):
    monkeypatch.setattr(replica, "_UNITS_PER_SNAPSHOT", 3)
    monkeypatch.setattr(log, "JOURNAL_LENGTH", 4)
    own = region.changed({"name": uuid4().hex})
    started = partial(service_for, own, stack.enter_context(opened(db)), tables, clock=None)
    services = [started(), started()]
    engine, now_s = Engine(region, tables), NOON_S
    for number, (which, unit, status, zone, wait_s, accept) in enumerate(steps):
        now_s += wait_s
        event = Event(unit, now_s, status, region.zones.lat.item(zone), region.zones.lon.item(zone))
        expected = engine.apply([event], now_s)
        assert services[which].take([(str(number), event)], "cad") == (expected, 0)
        if accept is not None and expected.moves and expected.moves[0].drive_s:
            caused = engine.answer(expected.moves[0].id, accept, now_s).moves
            answer = services[1 - which].answer(expected.moves[0].id, accept, "Bo")
            assert [move.id for move in answer.moves] == [move.id for move in caused]
    for service in (*services, started()):
        with service.reading() as turn:
            assert turn.engine.dump() == engine.dump()


@pytest.mark.parametrize("behind", [1, 3, 7, 15])
def test_a_replica_catches_up_however_far_behind_it_is(api, start, db, monkeypatch, behind):
    monkeypatch.setattr(replica, "_UNITS_PER_SNAPSHOT", 2)
    monkeypatch.setattr(log, "JOURNAL_LENGTH", 10)
    idle = start(db)
    for zone in range(behind):
        api.tell(api.event(f"U{zone}", zone=zone))
    assert idle.read("/v1/state") == api.read("/v1/state")


@pytest.mark.parametrize("reached_the_disk", [False, True])
def test_an_event_whose_commit_failed_counts_once_when_it_is_sent_again(
    api, monkeypatch, reached_the_disk
):
    commit, event = Connection.commit, api.event("A")

    def failing(connection):
        if reached_the_disk:
            commit(connection)
        raise exc.OperationalError("COMMIT", None, OSError("the line went dead"))

    with monkeypatch.context() as patched:
        patched.setattr(Connection, "commit", failing)
        refused = api.post("/v1/events", json=event)
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "1")
    assert api.get("/readyz").status_code == 503
    assert api.read("/v1/state")["level"] == reached_the_disk
    api.service.keep_time()
    assert api.get("/readyz").status_code == 200
    assert api.tell(event)["duplicates"] == reached_the_disk
    assert [move["id"] for move in api.read("/v1/moves")["moves"]] == ["m-1"]


def test_regions_that_share_a_database_share_nothing_else(start, db):
    north, south = start(db, {"name": "North"}), start(db, {"name": "South"})
    event = north.event("A", zone=59)
    assert north.tell(event) == south.tell(event)
    ok(north.post("/v1/moves/m-1/reject"))
    assert [len(api.read("/v1/moves/m-1")["history"]) for api in (north, south)] == [2, 1]


def test_a_site_that_is_gone_after_a_restart_closes_its_move(api, start, db, region):
    move = api.free("A", zone=59)
    ids = tuple(site.replace(move["site"], "new") for site in region.sites.ids)
    changed = replace(region, sites=replace(region.sites, ids=ids))
    restarted = start(db, region=changed, tables=build(changed))
    assert restarted.read(f"/v1/moves/{move['id']}")["state"] == "superseded"
    assert restarted.unit("A")["site"] == "new"


@pytest.mark.parametrize("into", ["sqlite", "postgresql"])
def test_a_backup_restores_into_either_database(api, db, start, cli, tmp_path, cluster, into):
    event = api.event("A", zone=59)
    api.tell(event, api.event("B", zone=30))
    ok(api.post("/v1/moves/m-1/accept"))
    file = tmp_path / "backups" / "monday.db"
    assert cli("db", "backup", "--db", db, "--out", file, "--json").json["events"] == 2
    assert list(file.parent.iterdir()) == [file]
    target = cluster.new_database() if into == "postgresql" else str(tmp_path / "restored.db")
    assert cli("db", "restore", file, "--db", target).code == 0
    restored = start(target)
    restored.headers = api.headers
    for path in ("/v1/state", "/v1/moves", "/v1/tables"):
        assert restored.read(path) == api.read(path)
    assert restored.tell(event)["duplicates"] == 1
    assert "not empty" in cli("db", "restore", file, "--db", target).err


def test_what_is_no_database_or_no_backup_is_bad_input(cli, tmp_path, start, sqlite):
    start(sqlite)
    (text := tmp_path / "notes.txt").write_text("Nothing like a database. " * 20)
    (empty := tmp_path / "empty.db").touch()
    new = tmp_path / "new.db"
    for arguments in (
        ["token", "create", "--role", "cad", "--db", text],
        ["token", "create", "--role", "cad", "--db", tmp_path],
        ["token", "list", "--db", new],
        ["db", "backup", "--db", sqlite, "--out", sqlite],
        ["db", "backup", "--db", sqlite, "--out", tmp_path],
        *(["db", "restore", file, "--db", new] for file in (text, empty, tmp_path / "missing")),
    ):
        ran = cli(*arguments)
        assert (ran.code, str(tmp_path) in ran.err) == (2, True), arguments
    assert not new.exists()


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://moveup:{password}@127.0.0.1:{port}/moveup",
        "postgresql://moveup@127.0.0.1:{port}/moveup?password={password}",
        "postgresql://moveup:{password}@127.0.0.1:no-port/moveup",
        "mysql://moveup:{password}@127.0.0.1:{port}/moveup",
        "postgresql:/moveup:{password}@127.0.0.1:{port}/moveup",
        "host=127.0.0.1 password={password}",
    ],
)
def test_a_database_that_cannot_be_opened_does_not_give_its_password_away(cli, url):
    ran = cli("token", "list", "--db", url.format(password=PASSWORD, port=free_port()))
    assert (ran.code, PASSWORD in ran.err) == (2, False)


def test_retention_forgets_old_history_and_keeps_the_fleet(start, db, clock):
    api = start(db, {"service.retention_days": 30})
    api.free("A", zone=59)
    api.tell(api.event("A", "dispatched"))
    clock.now_s += 31 * DAY_S
    recent = api.free("B", zone=59)
    with api:
        wait_for(lambda: [move["id"] for move in api.read("/v1/moves")["moves"]] == [recent["id"]])
    with api.service.database.reading() as connection:
        for time_s in (schema.events.c.time_s, schema.steps.c.time_s):
            assert connection.scalar(select(func.min(time_s))) == clock.now_s
    assert start(db).unit("A")["status"] == "dispatched"


def test_the_migrations_give_the_schema_that_the_code_uses(db):
    with opened(db) as database, database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []


def test_sqlite_commits_reach_the_disk(sqlite):
    with opened(sqlite) as database, database.writing() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2  # FULL


def test_a_database_of_a_later_format_is_left_alone(sqlite, cli):
    with opened(sqlite) as database, database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '999'")
    assert "newer moveup" in cli("token", "list", "--db", sqlite).err
