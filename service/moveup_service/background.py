"""What goes on between requests: timers, other replicas' writes, webhooks and housekeeping."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from functools import partial

import structlog

from moveup_service.nightly.schedule import Nightly
from moveup_service.service import Service
from moveup_service.store.database import StoreDown
from moveup_service.store.fix_retention import FixThinner
from moveup_service.store.retention import forget_some
from moveup_service.webhooks.sender import Sender

_BEAT_S = 0.2
_FORGET_EVERY_S = 600
_AFTER_FAILURE_S = 0.5

Chore = Callable[[], None]
"""Work that blocks, and is done several times a second."""

logger = structlog.get_logger()


@asynccontextmanager
async def working(
    service: Service, nightly: Nightly | None, others: Sequence[Chore]
) -> AsyncIterator[None]:
    upkeep = service.upkeep
    quick = [service.keep_time, *others, *([upkeep.step] if upkeep else [])]
    chores = [
        *(_repeat(partial(asyncio.to_thread, chore), _BEAT_S) for chore in quick),
        _repeat(
            partial(_forget, service, FixThinner(service.database, service.region)), _FORGET_EVERY_S
        ),
        *(_repeat(Sender(service, each).run, 0) for each in service.replica.recipients),
    ]
    tasks = [asyncio.create_task(chore) for chore in chores]
    if nightly:
        nightly.start()
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        if upkeep:
            upkeep.stop()
        if nightly:
            await asyncio.to_thread(nightly.stop)


async def _repeat(chore: Callable[[], Awaitable[None]], every_s: float) -> None:
    while True:
        try:
            await chore()
        except StoreDown:  # the replica logs it, once
            await asyncio.sleep(_AFTER_FAILURE_S)
        except Exception:
            logger.exception("a background task failed, and will run again")
            await asyncio.sleep(10 * _AFTER_FAILURE_S)
        await asyncio.sleep(every_s)


async def _forget(service: Service, thinner: FixThinner) -> None:
    replica, settings = service.replica, service.region.settings.service
    database, name, now_s = replica.database, replica.name, replica.now_s()
    old = partial(forget_some, database, name, settings.retention_days, now_s)
    while await asyncio.to_thread(lambda: old() | thinner.thin_some(now_s)):
        await asyncio.sleep(0.05)  # decisions go first
