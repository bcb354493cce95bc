"""What routes depend on: the service, and a caller with a role.

def route(service: Running, token: Dispatcher) -> ...
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request, Security
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from moveup_contracts.wire.base import utc
from moveup_service.service import Service
from moveup_service.sign_in.claims import NoRole
from moveup_service.sign_in.client import OidcClient
from moveup_service.sign_in.provider import NotVouched, ProviderDown
from moveup_service.store.database import StoreDown
from moveup_service.store.tokens import PREFIX, Role, Token, find_token

bearer = HTTPBearer(auto_error=False, scheme_name="token")


async def _service(request: Request) -> Service:
    return request.app.state.service


Running = Annotated[Service, Depends(_service)]
Credentials = Annotated[HTTPAuthorizationCredentials | None, Security(bearer)]
CadCredentials = Annotated[HTTPAuthorizationCredentials | None, Security(bearer, scopes=["cad"])]


def oidc_client(request: Request) -> OidcClient | None:
    return getattr(request.app.state, "oidc", None)


def unauthorized(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


@contextmanager
def refusing() -> Iterator[None]:
    """Answer for what goes wrong at the OpenID Connect provider."""
    try:
        yield
    except NotVouched as error:
        raise unauthorized(str(error)) from None
    except NoRole as error:
        raise HTTPException(403, str(error)) from None
    except ProviderDown as error:
        raise HTTPException(503, str(error), {"Retry-After": "5"}) from None


def admitted(
    request: Request, credentials: HTTPAuthorizationCredentials | None, *roles: Role
) -> Token:
    """The caller's token, if it has one of `roles` or is an admin's."""
    if credentials is None:
        raise unauthorized("send the header Authorization: Bearer TOKEN")
    token = _token(request, credentials.credentials)
    if token.role not in (*roles, Role.ADMIN):
        needed = " or ".join(dict.fromkeys((*roles, Role.ADMIN)))
        raise HTTPException(403, f"this takes the role {needed}, and the token's is {token.role}")
    return token


def shut_out(request: Request, credentials: HTTPAuthorizationCredentials | None) -> bool:
    """Whether a caller who was admitted is known to be so no longer."""
    try:
        admitted(request, credentials, *Role)
    except HTTPException as refusal:
        return refusal.status_code != 503
    except StoreDown:
        pass
    return False


def _token(request: Request, secret: str) -> Token:
    service, client = request.app.state.service, oidc_client(request)
    if client and not secret.startswith(PREFIX):
        with refusing():
            who = client.bearer(secret)
        return Token("", who.name, who.role, service.replica.name, 0, subject=who.subject)
    token = find_token(service.database, secret)
    if token and token.expires_s and token.expired:
        raise unauthorized(f"the token expired at {utc(token.expires_s):%Y-%m-%dT%H:%M:%SZ}")
    if token is None or not token.opens(service.replica.name):
        raise unauthorized("the token is unknown, revoked, or for another region")
    return token


def _requiring(*roles: Role) -> Any:
    """Without `roles`, any will do. They stand in the OpenAPI document as scopes."""

    def check(request: Request, credentials: Credentials) -> Token:
        return admitted(request, credentials, *roles or Role)

    return Security(check, scopes=[role.value for role in roles])


Reader = Annotated[Token, _requiring()]
Dispatcher = Annotated[Token, _requiring(Role.DISPATCHER)]
Admin = Annotated[Token, _requiring(Role.ADMIN)]
