"""Sign-in through OpenID Connect, and the provider's access tokens at the API."""

import base64
import json
import time
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest
from joserfc.jwk import OctKey

from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings
from moveup_contracts.settings.oidc import OidcSettings
from moveup_service.api.access import shut_out
from moveup_service.sign_in import provider as provider_module
from moveup_service.sign_in.claims import NoRole, identity_of
from moveup_service.store import tokens
from tests.service.kit import ok
from tests.service.sign_in.provider import BEA, CLIENT_SECRET, RSA_KEY, FakeProvider, new_key

BACK = {"redirect_uri": "http://127.0.0.1:8000/"}


@pytest.fixture
def provider():
    with closing(FakeProvider()) as running:
        yield running


@pytest.fixture
def api(start, sqlite, provider):
    return start(sqlite, provider.settings())


@pytest.fixture
def no_pause(monkeypatch):
    monkeypatch.setattr(provider_module, "_PAUSE_S", 0)


def went_to_provider(api):
    attempt = ok(api.post("/sign-in/start", json=BACK))
    back = httpx.URL(httpx.get(attempt["url"], trust_env=False).headers["location"]).params
    assert back["state"] == attempt["state"]
    return BACK | {"code": back["code"], "verifier": attempt["verifier"]}


def sign_in(api):
    return api.post("/sign-in/finish", json=went_to_provider(api))


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def status(api, token):
    return api.get("/v1/state", headers=bearer(token)).status_code


def test_a_person_starts_on_one_replica_ends_on_another_and_acts_by_name(start, db, provider):
    one, other = start(db, provider.settings()), start(db, provider.settings())
    proof = went_to_provider(one)
    headers = bearer(ok(other.post("/sign-in/finish", json=proof))["token"])
    assert one.post("/sign-in/finish", json=proof).status_code == 401
    move = one.free("A", zone=59)
    answered = ok(one.post(f"/v1/moves/{move['id']}/accept", headers=headers))
    assert answered["history"][-1]["by"] == "bea"
    assert one.post("/v1/tables/rollback", headers=headers).status_code == 403
    assert start(db, {"name": "South"}).get("/v1/state", headers=headers).status_code == 401


def test_a_session_ends_by_signing_out_by_revoking_and_in_time(api, sqlite, cli, monkeypatch):
    first, second, third = (ok(sign_in(api))["token"] for _ in range(3))
    ok(api.post("/sign-in/end", headers=bearer(first)))
    ok(api.post("/sign-in/end"))  # an admin's token, which stays
    assert [status(api, each) for each in (first, second, third)] == [401, 200, 200]
    assert cli("token", "revoke", "bea", "--db", sqlite).code == 0
    assert [status(api, each) for each in (second, third)] == [401, 401]
    fourth = ok(sign_in(api))["token"]
    monkeypatch.setattr(tokens, "time", SimpleNamespace(time=lambda: time.time() + 14 * 3_600))
    assert status(api, fourth) == 401
    ok(sign_in(api))
    assert [each.name for each in tokens.list_tokens(api.service.database)] == ["Ada", "bea"]


@pytest.mark.parametrize("kind", ["public", "secret in the form", "secret in the environment"])
def test_each_kind_of_client_is_recognised(start, sqlite, provider, kind, monkeypatch):
    more = {}
    if kind == "public":
        provider.secret = None
    elif kind == "secret in the form":
        provider.metadata["token_endpoint_auth_methods_supported"] = ["client_secret_post"]
    else:
        more = {"client_secret": "env:OIDC_SECRET"}
        with pytest.raises(InputError, match="has no OIDC_SECRET"):
            start(sqlite, provider.settings(**more))
        monkeypatch.setenv("OIDC_SECRET", CLIENT_SECRET)
    ok(sign_in(start(sqlite, provider.settings(**more))))


def test_a_wrong_client_secret_is_named_as_the_cause(api, provider):
    provider.secret = "another"
    assert "invalid_client" in sign_in(api).json()["detail"]


@pytest.mark.parametrize("checks_pkce", [True, False])
def test_a_code_is_of_no_use_in_another_browser(api, provider, checks_pkce):
    provider.checks_pkce = checks_pkce
    proof = went_to_provider(api) | {"verifier": went_to_provider(api)["verifier"]}
    assert api.post("/sign-in/finish", json=proof).status_code == 401


def test_roles_that_the_id_token_lacks_come_from_the_user_information(api, provider):
    provider.person = {"sub": "u-18", "email": "cy@example.org"}
    refused = sign_in(api)
    assert refused.status_code == 403
    assert "no claim 'roles' for cy@example.org" in refused.text
    provider.user_info = {"roles": ["Staff"]}
    ok(sign_in(api))
    provider.user_info |= {"sub": "u-19"}
    assert sign_in(api).status_code == 401


def test_a_system_posts_events_with_the_providers_access_token(start, sqlite, provider):
    api = start(sqlite, provider.settings(audience="api://moveup"))
    provider.person = {"sub": "cad-1", "roles": ["CAD"]}
    headers = bearer(provider.signed(aud=["account", "api://moveup"]))
    assert ok(api.post("/v1/events", json=api.event("A"), headers=headers))["level"] == 1
    assert api.post("/v1/moves/m-1/accept", headers=headers).status_code == 403
    assert status(api, provider.signed()) == 401
    assert [name for name, _ in provider.asked] == ["openid-configuration", "jwks_uri"]


def test_a_token_that_the_provider_does_not_stand_behind_is_refused(api, provider):
    def unsigned(header):
        parts = [base64.urlsafe_b64encode(json.dumps(header).encode()).decode().rstrip("=")]
        return ".".join([*parts, provider.signed().split(".")[1], ""])

    now_s, public = time.time(), RSA_KEY.as_dict(private=False)["n"]
    bad = [
        *(provider.signed(**{name: None}) for name in ("iss", "aud", "sub", "exp")),
        provider.signed(iss=provider.issuer + "/other"),
        provider.signed(aud="payroll"),
        provider.signed(exp=now_s - 120),
        provider.signed(nbf=now_s + 120),
        provider.signed(new_key()),
        provider.signed(OctKey.import_key(public, {"kid": RSA_KEY.kid})),
        provider.signed()[:-8] + "A" * 8,
        *map(unsigned, ({"alg": "none"}, {"alg": "RS256"}, {"alg": []}, {}, ["alg"], 7)),
        *("opaque", "a.b.c", "..", "e30." * 2),
    ]
    assert [status(api, token) for token in bad] == [401] * len(bad)
    assert status(api, provider.signed(iat=now_s + 30, nbf=now_s + 30)) == 200
    assert status(api, provider.signed(roles=["Payroll"])) == 403
    assert len(provider.asked) <= 4


def test_a_new_key_counts_at_once_and_a_withdrawn_one_no_longer(api, provider, no_pause):
    assert status(api, old := provider.signed()) == 200
    provider.keys = [new_key()]
    assert [status(api, token) for token in (provider.signed(), old)] == [200, 401]


def test_a_provider_that_is_down_shuts_nobody_out(api, provider, no_pause, monkeypatch):
    provider.answering = False
    assert (status(api, provider.signed()), api.get("/v1/state").status_code) == (503, 200)
    assert api.post("/sign-in/start", json=BACK).status_code == 503
    provider.answering = True
    session = ok(sign_in(api))["token"]
    provider.answering = False
    monkeypatch.setattr(provider_module, "_FRESH_S", 0)
    assert [status(api, token) for token in (session, provider.signed())] == [200, 200]


def test_a_stream_lasts_as_long_as_the_providers_token(api, provider):
    held = [SimpleNamespace(credentials=provider.signed(exp=time.time() + s)) for s in (99, -99)]
    assert [shut_out(api, each) for each in held] == [False, True]


def test_a_provider_with_another_name_is_not_trusted(start, sqlite, provider):
    api = start(sqlite, provider.settings(issuer=provider.issuer + "/"))
    assert f"calls itself '{provider.issuer}'" in api.post("/sign-in/start", json=BACK).text


def test_without_an_issuer_nothing_is_offered(start, sqlite, provider):
    api = start(sqlite)
    assert api.read("/sign-in") == {"offered": False}
    assert api.post("/sign-in/start", json=BACK).status_code == 404
    assert status(api, provider.signed()) == 401


@pytest.mark.parametrize(
    "roles_claim, claims, role",
    [
        ("roles", {"roles": ["see", "run all", 7, {}]}, "admin"),
        ("roles", {"roles": "run all"}, "admin"),
        ("roles", {"roles": "cannot see"}, None),
        ("roles", {"roles": ["admin"]}, None),
        ("roles", {"roles": {"see": {"1": "county"}}}, "viewer"),
        ("scope", {"scope": "openid see"}, "viewer"),
        ("realm_access.roles", {"realm_access": {"roles": ["see"]}}, "viewer"),
        ("apps.ems.example.roles", {"apps": {"ems.example": {"roles": ["see"]}}}, "viewer"),
        ("https://example.org/roles", {"https://example.org/roles": ["see"]}, "viewer"),
    ],
)
def test_the_highest_role_is_read_from_any_shape_of_claim(roles_claim, claims, role):
    settings = OidcSettings(roles_claim=roles_claim, roles={"see": "viewer", "run all": "admin"})
    claims = BEA | {"preferred_username": "Bea\x00\n"} | claims
    if role:
        assert identity_of(claims, settings) == ("u-17", "Bea", role)
    else:
        with pytest.raises(NoRole, match="Bea has no role"):
            identity_of(claims, settings)


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"issuer": "http://login.example.org"}, "https://"),
        ({"issuer": "http://127.0.0.1.example.org"}, "https://"),
        ({"client_id": ""}, "client_id"),
        ({"roles": {}}, "needs roles"),
        ({"roles": {"IT": "root"}}, "'admin'"),
    ],
)
def test_settings_that_cannot_work_are_refused(change, cause):
    sound = {"issuer": "https://login.example.org", "client_id": "m", "roles": {"IT": "admin"}}
    with pytest.raises(InputError, match=cause):
        parse_settings({"service": {"oidc": sound | change}})
