"""Serving an application on uvicorn until a signal stops it."""

import asyncio
import gc
import signal
import socket
import sys
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI
from starlette.types import Receive, Scope, Send

from moveup_contracts.errors import InputError

_GRACE_S = 8  # for requests under way; Docker waits 10 s


def bound(host: str, port: int) -> socket.socket:
    """A socket that does not listen yet, so that a port in use is known before the slow work."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        listener.close()
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(app: FastAPI, listener: socket.socket, when_ready: Callable[[], None]) -> None:
    """`when_ready` may block, behind the open port: all but `/healthz` wait for it."""
    ready = asyncio.Event()

    async def gated(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["path"] != "/healthz":
            await ready.wait()
        await app(scope, receive, send)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            try:
                await asyncio.to_thread(when_ready)
            except Exception:
                self.config.timeout_graceful_shutdown = 0
                await self.shutdown(sockets)
                raise
            ready.set()

    # A decision would otherwise wait for the collector to walk the libraries' objects, or for
    # another thread to use up its 5 ms.
    gc.collect()
    gc.freeze()
    sys.setswitchinterval(0.001)
    config = uvicorn.Config(
        gated,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,  # longer than proxies and clients keep theirs
        timeout_graceful_shutdown=_GRACE_S,
    )
    server = Server(config)
    # uvicorn raises the signal again once it has stopped, and a clean stop should exit with 0.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, server.handle_exit)
    server.run([listener])
