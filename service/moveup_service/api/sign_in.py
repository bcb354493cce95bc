"""The console's way through an OpenID Connect provider, which ends in a token of moveup's own."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

import anyio
import structlog
from fastapi import APIRouter, Depends, HTTPException, Request, Response
from pydantic import Field

from moveup_contracts.wire.base import PRINTABLE, Wire
from moveup_service.api.access import Reader, Running, oidc_client, refusing
from moveup_service.sign_in.client import OidcClient
from moveup_service.store.tokens import open_session, revoke_token

T = TypeVar("T")
Text = Annotated[str, Field(min_length=1, max_length=8_000, pattern=PRINTABLE)]

_AT_ONCE = 4


async def _uncached(response: Response) -> None:
    response.headers["Cache-Control"] = "no-store"


# The page and these routes ship together, so they are no part of the public API.
router = APIRouter(prefix="/sign-in", include_in_schema=False, dependencies=[Depends(_uncached)])
logger = structlog.get_logger()


class SignInStart(Wire):
    redirect_uri: Text  # the provider takes only those that are registered with it
    anew: bool = False


class SignInFinish(Wire):
    redirect_uri: Text
    code: Text
    verifier: Text


async def _client(request: Request) -> OidcClient:
    if client := oidc_client(request):
        return client
    raise HTTPException(404, "service.oidc.issuer is not set")


Client = Annotated[OidcClient, Depends(_client)]


@router.get("")
async def sign_in_offered(request: Request) -> dict[str, bool]:
    return {"offered": oidc_client(request) is not None}


@router.post("/start")
async def start_sign_in(request: Request, client: Client, start: SignInStart) -> dict[str, str]:
    attempt = await _aside(request, partial(client.start, start.redirect_uri, anew=start.anew))
    return attempt._asdict()


@router.post("/finish")
async def finish_sign_in(
    request: Request, service: Running, client: Client, finish: SignInFinish
) -> dict[str, str]:
    def signed_in() -> str:
        who = client.finish(finish.code, finish.verifier, finish.redirect_uri)
        region, session_s = service.replica.name, client.settings.session_s
        secret = open_session(service.database, who.subject, who.name, who.role, region, session_s)
        logger.info("signed in", name=who.name, subject=who.subject, role=who.role)
        return secret

    return {"token": await _aside(request, signed_in)}


@router.post("/end")
def sign_out(service: Running, token: Reader) -> None:
    """A token that an admin made outlasts this."""
    if token.id and token.subject:
        revoke_token(service.database, token.id)
        logger.info("signed out", name=token.name)


async def _aside(request: Request, work: Callable[[], T]) -> T:
    """Anyone may start this work, so it gets none of the threads that take events."""
    state = request.app.state
    if not hasattr(state, "sign_in_threads"):
        state.sign_in_threads = anyio.CapacityLimiter(_AT_ONCE)
    with refusing():
        return await anyio.to_thread.run_sync(work, limiter=state.sign_in_threads)
