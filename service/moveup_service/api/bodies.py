"""What holds for the body of every request."""

from fastapi import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from moveup_contracts.wire.events import MAX_BODY_BYTES


class JsonBodies:
    """Stops reading a body at the limit, and reads it as JSON whatever its Content-Type says.

    The latter is safe, since a browser adds no bearer token to another site's form.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] == "GET":
            return await self._app(scope, receive, send)
        headers = [header for header in scope["headers"] if header[0] != b"content-type"]
        scope["headers"] = [*headers, (b"content-type", b"application/json")]
        announced = int(dict(headers).get(b"content-length", 0))
        received = 0

        async def limited() -> Message:
            nonlocal received
            _require_small(announced)
            message = await receive()
            received += len(message.get("body", b""))
            _require_small(received)
            return message

        return await self._app(scope, limited, send)


def _require_small(size: int) -> None:
    if size > MAX_BODY_BYTES:
        raise HTTPException(413, f"a body holds at most {MAX_BODY_BYTES:,} bytes")
