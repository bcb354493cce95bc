"""What routes depend on: the service, and a caller with a role.

def route(service: Running, token: Dispatcher) -> ...
"""

from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request, Security
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from moveup_service.service import Service
from moveup_service.store.tokens import Role, Token, find_token

bearer = HTTPBearer(auto_error=False, scheme_name="token")


async def _service(request: Request) -> Service:
    return request.app.state.service


Running = Annotated[Service, Depends(_service)]
Credentials = Annotated[HTTPAuthorizationCredentials | None, Security(bearer)]
CadCredentials = Annotated[HTTPAuthorizationCredentials | None, Security(bearer, scopes=["cad"])]


def unauthorized(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def admitted(
    service: Service, credentials: HTTPAuthorizationCredentials | None, *roles: Role
) -> Token:
    """The caller's token, if it has one of `roles` or is an admin's."""
    if credentials is None:
        raise unauthorized("send the header Authorization: Bearer TOKEN")
    token = find_token(service.database, credentials.credentials)
    if token is None or not token.opens(service.replica.name):
        raise unauthorized("the token is unknown, revoked, or for another region")
    if token.role not in (*roles, Role.ADMIN):
        needed = " or ".join(dict.fromkeys((*roles, Role.ADMIN)))
        raise HTTPException(403, f"this takes the role {needed}, and the token's is {token.role}")
    return token


def _requiring(*roles: Role) -> Any:
    """Without `roles`, any will do. They stand in the OpenAPI document as scopes."""

    def check(service: Running, credentials: Credentials) -> Token:
        return admitted(service, credentials, *roles or Role)

    return Security(check, scopes=[role.value for role in roles])


Reader = Annotated[Token, _requiring()]
Dispatcher = Annotated[Token, _requiring(Role.DISPATCHER)]
Admin = Annotated[Token, _requiring(Role.ADMIN)]
