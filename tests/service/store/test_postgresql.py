"""PostgreSQL as it is run: behind a pooler, with other defaults, and with a standby."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from benchmarks.served import free_port, wait_for
from moveup_contracts.errors import InputError
from moveup_service.store import migrations
from moveup_service.store.addresses import described, target_of
from moveup_service.store.history import logged
from tests.service.postgres import PASSWORD, Cluster
from tests.service.test_proofs import Cad, check, sending_to


def race(replicas, count):
    """The statuses of events that are sent to the replicas at once."""

    def send(number):
        api = replicas[number % len(replicas)]
        event = api.event(f"U{number % 10}", ("available", "dispatched")[number // 10 % 2])
        return api.post("/v1/events", json=event).status_code

    with ThreadPoolExecutor(8) as threads:
        return list(threads.map(send, range(count)))


def test_pgbouncer_in_transaction_mode_refuses_no_event_and_inherits_no_setting(
    start, cluster, stack, region
):
    port = stack.enter_context(cluster.pgbouncer(connections=3))
    db = f"host=127.0.0.1 port={port} user=moveup dbname={cluster.whole_database()}"
    assert race([start(db), start(db)], 120) == [200] * 120
    with logged(db, region) as log:
        assert len(list(log.events())) == 120
    for other in [stack.enter_context(psycopg.connect(db)) for _ in range(3)]:
        changed = "SELECT name FROM pg_settings WHERE source = 'session' AND name ~ 'timeout|sync'"
        assert other.execute(changed).fetchall() == []
        assert other.execute("SELECT * FROM pg_prepared_statements").fetchall() == []


def test_a_servers_defaults_cost_no_event_and_no_durability(start, postgresql):
    db = (
        postgresql
        + "%20-cdefault_transaction_isolation%3Dserializable%20-csynchronous_commit%3Doff"
    )
    replicas = [start(db), start(db)]
    assert race(replicas, 40) == [200] * 40
    with replicas[0].service.database.writing() as connection:
        assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"
        assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "5s"


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf8_is_refused_but_can_be_backed_up(
    cluster, cli, encoding, monkeypatch, tmp_path
):
    name = cluster.whole_database(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    create = "token", "create", "--db", cluster.url(name), "--role", "cad", "--name", "Köln"
    refused = cli(*create)
    assert (refused.code, f"encoded in {encoding}" in refused.err) == (2, True)
    assert cluster.ask("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'", name) == 0
    with monkeypatch.context() as earlier:
        earlier.setattr(migrations, "_require_utf8", lambda *_: None)
        cli(*create)
    assert cli("db", "backup", "--db", cluster.url(name), "--out", tmp_path / "copy").code == 0
    assert (
        cli("token", "list", "--db", tmp_path / "copy", "--json").json["tokens"][0]["name"]
        == "Köln"
    )


@pytest.mark.parametrize(
    "address",
    [
        "host=127.0.0.1 port={port} user=moveup dbname=postgres password='a b' {options}",
        "dbname = postgres user=moveup hostaddr=127.0.0.1,127.0.0.1 port={dead},{port} {options}",
        "postgres://moveup@127.0.0.1:{dead},127.0.0.1:{port}/postgres?{query}",
        "postgresql:///postgres?user=moveup&host=127.0.0.1,127.0.0.1&port={dead},{port}&{query}",
        "postgresql+psycopg2://moveup:a/b#c,d%@127.0.0.1:{port}/postgres?{query}",
        "service=ems {options}",
    ],
)
def test_each_form_of_address_opens_the_same_database(
    cluster, postgresql, cli, address, tmp_path, monkeypatch
):
    lines = f"[ems]\nhost=127.0.0.1\nport={cluster.port}\nuser=moveup\ndbname=postgres\n"
    (services := tmp_path / "services").write_text(lines)
    monkeypatch.setenv("PGSERVICEFILE", str(services))
    monkeypatch.chdir(tmp_path)
    query = postgresql.partition("?")[2]
    db = address.format(
        port=cluster.port, dead=free_port(), query=query, options=query.replace("%3D", "=")
    )
    made = cli("token", "create", "--db", db, "--role", "cad", "--json").json
    assert cli("token", "list", "--db", postgresql, "--json").json["tokens"][0]["id"] == made["id"]
    assert list(tmp_path.iterdir()) == [services]


@pytest.mark.parametrize(
    "address, name",
    [
        ("postgresql://%2Frun%2Fpostgresql/ems", "postgresql:///run/postgresql/ems"),
        ("postgresql://ada:{password}@[::1]:1,[::1]:2/ems", "postgresql://ada@[::1]:1,[::1]:2/ems"),
        ("host=a,b port=7 dbname=ems password={password}", "postgresql://a:7,b:7/ems"),
        ("postgresql://a/ems?sslpassword={password}", "postgresql://a/ems"),
    ],
)
def test_a_database_is_named_without_its_secrets(address, name):
    assert described(target_of(address.format(password=PASSWORD))) == name


@pytest.mark.parametrize(
    "address",
    [
        "hots=a dbname=ems password={password}",
        "host=a password=two {password}",
        "Host=a;Database=ems;Password={password}",
        "jdbc:postgresql://a/ems?password={password}",
        "postgresql://ada:x@{password}@a:1,b:2/ems",
        "postgresql://ada:{password}/x@a:1,b:2/ems",
        "postgresql://ada:12/{password}@a:1,b:2/ems",
        "postgresql://ada:{password}%@a:1,b:2/ems",
    ],
)
def test_a_mistyped_address_is_no_file_and_keeps_its_password(address):
    with pytest.raises(InputError, match="--db") as refused:
        target_of(address.format(password=PASSWORD))
    assert PASSWORD not in str(refused.value)


def test_a_file_that_is_named_like_a_server_is_not_passed_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name := "host=a dbname=ems").touch()
    with pytest.raises(InputError, match=r"put \./ before"):
        target_of(name)
    for file in (f"./{name}", "year=2026/moveup.db", "sqlite:///moveup.db"):
        assert target_of(file) == tmp_path / file.removeprefix("sqlite:///")


@pytest.mark.slow
def test_a_failover_to_a_synchronous_standby_loses_no_answered_event(
    serve, stack, region, tables, receiver
):
    primary = stack.enter_context(Cluster())
    standby = stack.enter_context(Cluster(standby_of=primary))
    # The standby comes first, and must be passed over for as long as it is one.
    db = f"postgresql://moveup@127.0.0.1:{standby.port},127.0.0.1:{primary.port}/postgres"
    served = serve(db, *sending_to(receiver))
    with Cad([served], region, tables) as cad:
        cad.goes_on(30)
        refusals = cad.refusals
        primary.crash()
        wait_for(lambda: cad.refusals > refusals)
        standby.promote()
        cad.goes_on(30)
    check(cad, served, db, receiver)
