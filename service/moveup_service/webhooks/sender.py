"""Emptying one endpoint's outbox. Every replica does so, and each delivery is leased to one.

Its own writes need not be durable: to lose one is only to send a message again.
"""

import asyncio
import random
import ssl
import time
from contextlib import suppress

import httpx
import structlog
from sqlalchemy import Connection

from moveup_contracts.moves import Move
from moveup_contracts.settings.service import WebhookSettings
from moveup_contracts.wire.admin import DeliveryState
from moveup_service.service import Service
from moveup_service.signing_keys import keys_of
from moveup_service.store import outbox
from moveup_service.store.database import StoreDown
from moveup_service.store.moves import current_moves
from moveup_service.store.outbox import Parcel
from moveup_service.webhooks.message import (
    Reply,
    body_of,
    headers_of,
    reply_of,
    reply_without_answer,
)

_AT_ONCE = 8  # each for another unit
_LOOK_EVERY_S = 0.1
_LEASE_MARGIN_S = 5
_LAST_WORDS_S = 1

logger = structlog.get_logger()


class Sender:
    def __init__(self, service: Service, settings: WebhookSettings) -> None:
        self._service, self._settings = service, settings
        self._keys = keys_of(settings)
        self._queue = outbox.Queue(service.replica.name, settings.name)
        self._tls = ssl.create_default_context()  # the system's authorities, a private one included
        self._replies: list[tuple[Parcel, Reply]] = []  # not yet stored
        self._misses, self._replied_s = 0, 0.0  # in a row, and when the last reply came
        self._at_once = _AT_ONCE  # 1 after a 429, and one more with each delivery
        self._limited_rounds = 0  # in a row
        self._last_error: str | None = None

    async def run(self) -> None:
        """Deliver until cancelled, or until the database fails."""
        flying: dict[asyncio.Task[Reply], Parcel] = {}
        async with httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=None) as client:
            try:
                while True:
                    await self._store_replies()
                    if (room := self._capacity() - len(flying)) > 0:
                        for parcel, body in await asyncio.to_thread(self._lease, room):
                            flying[asyncio.create_task(self._send(client, parcel, body))] = parcel
                    await self._land(flying, _LOOK_EVERY_S, asyncio.FIRST_COMPLETED)
            finally:
                if flying:
                    await self._land(flying, _LAST_WORDS_S, asyncio.ALL_COMPLETED)
                for task, parcel in flying.items():
                    task.cancel()
                    self._replies.append((parcel, Reply(None, "the attempt was broken off")))
                with suppress(StoreDown):  # it must not take the place of a cancellation
                    await self._store_replies()

    async def _land(
        self, flying: dict[asyncio.Task[Reply], Parcel], wait_s: float, until: str
    ) -> None:
        if not flying:
            return await asyncio.sleep(wait_s)
        done, _ = await asyncio.wait(flying, timeout=wait_s, return_when=until)
        for task in done:
            self._replies.append((flying.pop(task), reply := task.result()))
            self._misses = self._misses + 1 if reply.unreachable else 0
            self._replied_s = time.monotonic()
            if reply.rate_limited:
                self._at_once = 1
                self._limited_rounds += not flying
            elif reply.error is None:
                self._at_once, self._limited_rounds = min(self._at_once + 1, _AT_ONCE), 0
        return None

    def _capacity(self) -> int:
        """An endpoint that is down is tried with one delivery at a time, whatever the backlog."""
        if self._misses < _AT_ONCE:
            return self._at_once
        return int(time.monotonic() >= self._replied_s + self._settings.retry_s)

    def _lease(self, room: int) -> list[tuple[Parcel, bytes]]:
        database, queue = self._service.database, self._queue
        with database.reading() as connection:
            parcels = outbox.due(connection, queue, room)
            standing = outbox.standing(connection, queue) if parcels else outbox.Standing()
        if not parcels or standing.paused_until_s > time.time():
            return []
        self._service.keep_time()  # so that advice which has run out is known to have
        until_s = time.time() + self._settings.timeout_s + _LEASE_MARGIN_S
        with database.writing(durable=False) as connection:
            if standing.disabled:
                outbox.fail_pending(connection, queue, "the endpoint is disabled: it answered 410")
                return []
            leased = [
                parcel._replace(attempts=parcel.attempts + 1)
                for parcel in parcels
                if outbox.amend(
                    connection, queue, parcel, attempts=parcel.attempts + 1, due_s=until_s
                )
            ]
            ids = [parcel.move.id for parcel in leased if isinstance(parcel.move, Move)]
            now = current_moves(connection, queue.region, ids)
        return [(each, body_of(each, queue.region, now)) for each in leased]

    async def _send(self, client: httpx.AsyncClient, parcel: Parcel, body: bytes) -> Reply:
        url, timeout_s = self._settings.url.get_secret_value(), self._settings.timeout_s
        headers = headers_of(parcel.id, body, self._keys)
        try:
            async with (
                asyncio.timeout(timeout_s),
                client.stream("POST", url, content=body, headers=headers) as response,
            ):
                if response.headers.get("content-length", "").isdigit():
                    async for _ in response.aiter_raw():  # so that the connection can be reused
                        pass
                return reply_of(response.status_code, response.headers.get("retry-after"))
        except TimeoutError:
            return Reply(None, f"no answer in {timeout_s:g} s")
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            return reply_without_answer(error)

    async def _store_replies(self) -> None:
        def store(replies: list[tuple[Parcel, Reply]]) -> None:
            with self._service.database.writing(durable=False) as connection:
                for parcel, reply in replies:
                    self._settle(connection, parcel, reply)

        if self._replies:
            await asyncio.to_thread(store, list(self._replies))
            self._replies.clear()

    def _settle(self, connection: Connection, parcel: Parcel, reply: Reply) -> None:
        settings, queue, now_s = self._settings, self._queue, time.time()
        if reply.error is None:
            state = DeliveryState.DELIVERED
        elif reply.hopeless or now_s - parcel.queued_s >= settings.give_up_s:
            state = DeliveryState.FAILED
        else:
            state = DeliveryState.PENDING
        due_s = now_s + self._wait_s(parcel.attempts) * random.uniform(0.8, 1)
        if not outbox.amend(
            connection, queue, parcel, state=state.value, error=reply.error, due_s=due_s
        ):
            return
        if reply.status == 410:
            outbox.set_standing(connection, queue, disabled=True)
        elif reply.pause_s or reply.rate_limited:
            until_s = now_s + (reply.pause_s or self._wait_s(max(self._limited_rounds, 1)))
            if until_s > outbox.standing(connection, queue).paused_until_s:
                outbox.set_standing(connection, queue, paused_until_s=until_s)
        self._tell(parcel, state, reply.error)

    def _wait_s(self, failures: int) -> float:
        return min(self._settings.retry_s * 2 ** min(failures - 1, 30), self._settings.max_retry_s)

    def _tell(self, parcel: Parcel, state: DeliveryState, error: str | None) -> None:
        name = self._settings.name
        self._service.metrics.attempts.labels(name, "failed" if error else "delivered").inc()
        if state is DeliveryState.FAILED:
            logger.error("webhook given up", endpoint=name, delivery=parcel.id, cause=error)
        elif error and error != self._last_error:
            logger.warning("webhook failed, and will be sent again", endpoint=name, cause=error)
        self._last_error = error
