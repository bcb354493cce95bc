"""What holds for the body of every request."""

import anyio
from fastapi import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from moveup_contracts.wire.events import MAX_BODY_BYTES

_DISCARD_S = 5


class JsonBodies:
    """Stops reading a body at the limit, and reads it as JSON whatever its Content-Type says.

    The latter is safe, since a browser adds no bearer token to another site's form. The
    types of CloudEvents stay, since they pick its mode.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] == "GET":
            return await self._app(scope, receive, send)
        headers = dict(scope["headers"])
        kind, mark, parameters = headers.get(b"content-type", b"").partition(b";")
        if not kind.strip().lower().startswith(b"application/cloudevents"):
            others = [header for header in scope["headers"] if header[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json" + mark + parameters)]
        body = _Body(receive, send, int(headers.get(b"content-length", 0)))
        return await self._app(scope, body.receive, body.send)


class _Body:
    def __init__(self, receive: Receive, send: Send, announced: int) -> None:
        self._receive, self._send = receive, send
        self._announced, self._received = announced, 0
        self._more, self._refused = True, False

    async def receive(self) -> Message:
        self._require_small(self._announced)
        message = await self._next()
        self._received += len(message.get("body", b""))
        self._require_small(self._received)
        return message

    async def send(self, message: Message) -> None:
        if self._refused and self._more and message["type"] == "http.response.body":
            # Closing on a client that is still sending would give it a reset, and not the 413.
            await self._send({**message, "more_body": True})
            with anyio.move_on_after(_DISCARD_S):
                while self._more:
                    await self._next()
            message = {"type": "http.response.body"}
        await self._send(message)

    async def _next(self) -> Message:
        message = await self._receive()
        self._more = message.get("more_body", False)
        return message

    def _require_small(self, size: int) -> None:
        if size > MAX_BODY_BYTES:
            self._refused = True
            raise HTTPException(413, f"a body holds at most {MAX_BODY_BYTES:,} bytes")
