"""Tokens and roles."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace

import pytest
from alembic import command
from alembic.config import Config

from moveup_contracts.errors import InputError
from moveup_service.store import migrations, tokens
from moveup_service.store.database import Database
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token

MAY_WRITE = {
    Role.VIEWER: set(),
    Role.CAD: {"/v1/events", "/v1/traccar"},
    Role.DISPATCHER: {"/v1/moves/1/accept", "/v1/moves/1/reject"},
}


def operations(api):
    for path, methods in api.app.openapi()["paths"].items():
        for method, operation in methods.items():
            if path.startswith("/v1/"):
                yield method, re.sub(r"\{\w+\}", "1", path), operation.get("tags", [])


def test_everything_under_v1_needs_a_token(api):
    for method, path, _ in operations(api):
        for header in ("", "Bearer mu_unknown", "Basic YTpi"):
            refused = api.request(method, path, headers={"Authorization": header})
            assert refused.status_code == 401, path
            assert refused.headers["www-authenticate"] == "Bearer"
            assert "mu_unknown" not in refused.text


def test_health_and_metrics_need_none(api):
    for path in ("/healthz", "/readyz", "/metrics", "/openapi.json"):
        assert api.get(path, headers={"Authorization": ""}).status_code == 200


@pytest.mark.parametrize("role", MAY_WRITE)
def test_a_role_reads_the_fleet_and_writes_only_its_own_part(start, sqlite, role):
    api = start(sqlite)
    headers = api.bearer(role)
    allowed = {
        path
        for method, path, tags in operations(api)
        if method != "get"
        and (role is Role.VIEWER or set(tags) & {"events", "moves", "tables", "webhooks"})
        if api.request(method, path, headers=headers).status_code != 403
    }
    assert allowed - {"/v1/dispatch"} == MAY_WRITE[role]  # which changes nothing
    assert api.get("/v1/state", headers=headers).status_code == 200


def test_a_token_works_as_soon_as_it_is_made_and_until_it_is_revoked(api, db, cli):
    printed = cli("token", "create", "--db", db, "--role", "viewer", "--name", "wall").out
    assert re.fullmatch(r"\S+\n", printed)
    headers = {"Authorization": f"Bearer {printed.strip()}"}
    assert api.get("/v1/state", headers=headers).status_code == 200
    assert cli("token", "revoke", "wall", "--db", db).code == 0
    assert api.get("/v1/state", headers=headers).status_code == 401
    listed = cli("token", "list", "--db", db, "--json")
    assert [(each["name"], bool(each["revoked"])) for each in listed.json["tokens"]] == [
        ("Ada", False),
        ("wall", True),
    ]
    assert printed.strip() not in listed.out


def test_the_database_holds_no_token(sqlite, cli):
    secret = cli("token", "create", "--db", sqlite, "--role", "admin", "--json").json["token"]
    stored = b"".join(file.read_bytes() for file in Path(sqlite).parent.iterdir())
    assert b"admin-" in stored
    assert secret[3:].encode() not in stored


def test_a_token_for_one_region_opens_no_other(start, db):
    north, south = start(db, {"name": "North"}), start(db, {"name": "South"})
    headers = north.bearer(Role.ADMIN, region="North")
    assert [api.get("/v1/state", headers=headers).status_code for api in (north, south)] == [
        200,
        401,
    ]


def test_revoking_refuses_to_guess(sqlite, cli):
    assert cli("token", "revoke", "desk", "--db", sqlite).code == 2
    with opened(sqlite) as database:  # as the first format allowed
        for _ in range(2):
            create_token(database, Role.DISPATCHER, "desk")
    assert "give the id" in cli("token", "revoke", "desk", "--db", sqlite).err
    assert "mu_secret" not in cli("token", "revoke", "mu_secret", "--db", sqlite).err


def test_a_name_is_taken_until_its_token_stops_working(db, cli):
    create = partial(cli, "token", "create", "--db", db, "--role", "dispatcher", "--name")
    assert create("Desk 2").code == 0
    for name in ("Desk 2", " desk  2"):
        refused = create(name)
        assert (refused.code, refused.out) == (2, "")
        assert "already named 'Desk 2'" in refused.err
    assert cli("token", "revoke", "desk 2", "--db", db).code == 0
    assert create("Desk 2").code == 0


def test_of_racing_tokens_only_one_gets_a_name(db):
    def created(_):
        with suppress(InputError):
            return create_token(database, Role.CAD, "CAD", sole=True)

    with opened(db) as database, ThreadPoolExecutor(6) as threads:
        assert sum(map(bool, threads.map(created, range(12)))) == 1


def test_a_token_stops_working_when_it_expires(api, db, cli, monkeypatch):
    create = partial(cli, "token", "create", "--db", db, "--role", "viewer", "--name", "wall")
    headers = {"Authorization": f"Bearer {create('--expires', '1.5h').out.strip()}"}
    for after_s, status in ((5_300, 200), (5_400, 401)):
        later = SimpleNamespace(time=lambda after_s=after_s: time.time() + after_s)
        monkeypatch.setattr(tokens, "time", later)
        assert (answer := api.get("/v1/state", headers=headers)).status_code == status
    assert "expired at" in answer.json()["detail"]
    again = create("--expires", "2099-01-31T01:00+01:00", "--json")
    assert again.json["expires"] == "2099-01-31T00:00:00Z"


@pytest.mark.parametrize("when", ["", "soon", "90", "0d", "2020-01-01", "9" * 400 + "d"])
def test_an_expiry_that_is_past_or_unreadable_makes_no_token(sqlite, cli, when):
    ran = cli("token", "create", "--db", sqlite, "--role", "cad", "--expires", when)
    assert (ran.code, "--expires" in ran.err, Path(sqlite).exists()) == (2, True, False)


def test_repeated_names_of_the_first_format_keep_their_tokens(db, start):
    config = Config()
    config.set_main_option("script_location", str(Path(migrations.__file__).parent))
    with closing(Database(db)) as old, old.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "1")
        for key in "ab":
            digest = sha256(f"mu_{key}".encode()).hexdigest()
            row = f"'{digest}', '{key}', 'desk', 'viewer', NULL, 1, NULL"
            connection.exec_driver_sql(f"INSERT INTO tokens VALUES ({row})")
    api = start(db)
    for key in "ab":
        picture = api.get("/v1/console/picture", headers={"Authorization": f"Bearer mu_{key}"})
        assert picture.json()["viewer"] == "desk"
