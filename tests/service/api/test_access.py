"""Tokens and roles."""

import re
from pathlib import Path

import pytest

from moveup_service.store.tokens import Role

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
    assert allowed == MAY_WRITE[role]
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
    for _ in range(2):
        cli("token", "create", "--db", sqlite, "--role", "dispatcher", "--name", "desk")
    assert "give the id" in cli("token", "revoke", "desk", "--db", sqlite).err
    assert "mu_secret" not in cli("token", "revoke", "mu_secret", "--db", sqlite).err
