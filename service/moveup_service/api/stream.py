"""Server-sent events."""

import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from functools import partial
from typing import Annotated

import anyio
from fastapi import APIRouter, Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from sse_starlette import EventSourceResponse, ServerSentEvent

from moveup_service import views
from moveup_service.api.access import Credentials, Reader, Running, shut_out
from moveup_service.replica import Replica
from moveup_service.store.database import StoreDown

router = APIRouter(tags=["moves"])

HEARTBEAT_S = 2
_LOOK_EVERY_S = 0.1  # what happens in between is sent as one change
_STALLED_S = 30


@router.get(
    "/stream",
    response_class=Response,
    responses={200: {"content": {"text/event-stream": {"schema": {"type": "string"}}}}},
)
async def stream(
    request: Request,
    service: Running,
    _: Reader,
    credentials: Credentials,
    last_event_id: Annotated[str | None, Header()] = None,
) -> Response:
    """The events `state`, `change` and `heartbeat`, with the schemas of those names.

    It starts with `state`, unless it can resume from `Last-Event-ID`.
    """
    seq = None
    with suppress(ValueError):
        seq = int(last_event_id or "")
    stopping = anyio.Event()
    messages = _messages(service.replica, partial(shut_out, request, credentials), seq, stopping)
    return EventSourceResponse(
        messages,
        sep="\n",
        send_timeout=_STALLED_S,
        shutdown_event=stopping,
        shutdown_grace_period=1,
    )


async def _messages(
    replica: Replica, revoked: Callable[[], bool], seq: int | None, stopping: anyio.Event
) -> AsyncIterator[ServerSentEvent]:
    beat_s, first = 0.0, True
    while not stopping.is_set():
        with suppress(StoreDown):  # the heartbeat tells of it
            if first or seq != replica.head.seq:
                message, seq = await run_in_threadpool(_news, replica, seq)
                first = False
                if message:
                    yield message
        if time.monotonic() >= beat_s:
            beat_s = time.monotonic() + HEARTBEAT_S
            yield ServerSentEvent(views.heartbeat(replica).model_dump_json(), event="heartbeat")
            if await run_in_threadpool(revoked):
                return
        await anyio.sleep(_LOOK_EVERY_S)


def _news(replica: Replica, seq: int | None) -> tuple[ServerSentEvent | None, int]:
    change = None if seq is None else views.change_since(replica, seq)
    if change and change.sequence == seq:
        return None, change.sequence
    news, name = change or views.state(replica), "change" if change else "state"
    return ServerSentEvent(news.model_dump_json(), event=name, id=str(news.sequence)), news.sequence
