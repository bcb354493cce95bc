"""Events in."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials
from standardwebhooks import WebhookVerificationError
from starlette.requests import ClientDisconnect

from moveup_contracts.events import Status
from moveup_contracts.wire.events import MAX_EVENTS, Decision
from moveup_contracts.wire.moves import WireMove
from moveup_service.api.access import CadCredentials, admitted, unauthorized
from moveup_service.api.problems import documented, refusal
from moveup_service.engine import Refused
from moveup_service.feed.cloud_events import event_format
from moveup_service.feed.reader import Batch
from moveup_service.store.tokens import Role

router = APIRouter(tags=["events"], responses=documented(403, 413))

_MAX_WARNINGS = 100


def _body(by_media_type: dict[str, Any]) -> dict[str, Any]:
    content = {kind: {"schema": schema} for kind, schema in by_media_type.items()}
    return {"requestBody": {"required": True, "content": content}}


def _one(name: str) -> dict[str, Any]:
    return {"$ref": f"#/components/schemas/{name}"}


def _many(name: str) -> dict[str, Any]:
    return {"type": "array", "items": _one(name), "maxItems": MAX_EVENTS}


_EVENTS = {
    "application/json": {"anyOf": [_one("WireEvent"), _many("WireEvent")]},
    "application/cloudevents+json": _one("CloudEvent"),
    "application/cloudevents-batch+json": _many("CloudEvent"),
}
_TRACCAR = {"application/json": _one("TraccarForward")}


@router.post(
    "/events", response_model=Decision, responses=documented(415), openapi_extra=_body(_EVENTS)
)
async def post_events(request: Request, credentials: CadCredentials) -> Response:
    """One event or a list, applied whole or not at all.

    A Standard Webhooks signature can take the place of the token.
    """
    state = request.app.state

    def statuses() -> dict[str, Status]:
        return {unit.id: unit.status for unit in state.service.view().units}

    def read(body: bytes) -> Batch:
        if event_format(request.headers) not in (None, "json"):
            raise HTTPException(415, "of the formats of CloudEvents, only JSON is read")
        return state.feed.events(body, request.headers, statuses)

    return await _take(request, credentials, read)


@router.post("/traccar", response_model=Decision, openapi_extra=_body(_TRACCAR))
async def post_traccar(request: Request, credentials: CadCredentials) -> Response:
    """A position that Traccar forwards."""
    return await _take(request, credentials, request.app.state.feed.traccar)


async def _take(
    request: Request,
    credentials: HTTPAuthorizationCredentials | None,
    read: Callable[[bytes], Batch],
) -> Response:
    try:
        body = await request.body()
    except ClientDisconnect:
        raise HTTPException(400, "the body was cut off") from None
    service = request.app.state.service

    # All that blocks is done in one go, since each hop to a thread costs time.
    def decide() -> Response:
        if credentials is None and "webhook-signature" in request.headers:
            actor = _signer(request, body)
        else:
            actor = admitted(request, credentials, Role.CAD).name
        batch = Batch()
        try:
            batch = read(body)
            outcome, duplicates = service.take(batch.events, actor)
        except Refused as error:
            listed = error.index or (error.field != "body" and body.lstrip()[:1] == b"[")
            return refusal(request, error, batch.place_of(error.index) if listed else None)
        service.metrics.ignored.inc(len(batch.ignored))
        decision = Decision(
            level=outcome.level,
            moves=[WireMove.of(move) for move in outcome.moves],
            warnings=_shortened(batch.warnings + outcome.warnings),
            duplicates=duplicates,
            ignored=len(batch.ignored),
        )
        return Response(decision.model_dump_json(), media_type="application/json")

    return await run_in_threadpool(decide)


def _signer(request: Request, body: bytes) -> str:
    for key in request.app.state.feed_keys:
        with suppress(WebhookVerificationError, ValueError):  # the latter for a malformed one
            key.verify(body, dict(request.headers), json_parse=False)
            return "signed webhook"
    raise unauthorized("the signature is not that of feed.secret, or is over 5 minutes old")


def _shortened(warnings: list[str]) -> list[str]:
    more = len(warnings) - _MAX_WARNINGS
    return [*warnings[:_MAX_WARNINGS], f"and {more:,} more"] if more > 0 else warnings
