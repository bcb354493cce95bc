"""Putting the service together."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from fastapi import APIRouter, FastAPI

from moveup.api.service_builds import fitted_tables, next_tables, planned_tables, unfitted_tables
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service import console, starting
from moveup_service.api.app import create_app
from moveup_service.background import Chore
from moveup_service.engine import LIVE, Mode
from moveup_service.nightly.rebuild import CallSource
from moveup_service.nightly.schedule import Nightly
from moveup_service.nightly.upkeep import Builders, Upkeep
from moveup_service.service import Service
from moveup_service.signing_keys import require_keys
from moveup_service.store.database import Database
from moveup_service.store.tokens import Role, create_token, list_tokens

_FIRST_TABLES_S, _FIRST_COMPILE_S = 8, 12
"""How long requests wait for tables and then for code, if no feed has ever depended on them."""

_COMPILE_S = 3
"""How long a live service waits for its policy's code. Code that was compiled before loads in 1."""

ROUTERS: tuple[APIRouter, ...] = (console.router,)
"""The routes that go on top of the API's own."""


def service_for(
    region: Region,
    database: Database,
    tables: Tables | Plan | None = None,
    *,
    clock: Callable[[], float] | None = time.time,
    mode: Mode = LIVE,
    progress: Progress = quiet,
    hurried: bool = False,
) -> Service:
    """A service that is ready to decide. Without a `clock`, the events tell the time.

    If `hurried`, `first_tables` is left to the caller, and by a clock it waits for no compiler.
    """
    require_keys(region.settings)
    service = Service(region, database, clock=clock, mode=mode)
    if hurried and clock:
        service.replica.factory.patience_s = _COMPILE_S
    starting.start(service.replica, tables)
    first = partial(planned_tables, tables if isinstance(tables, Plan) else None)
    service.upkeep = Upkeep(service.replica, Builders(first, unfitted_tables, fitted_tables))
    if not hurried:
        first_tables(service, progress)
    service.warm_up()
    return service


def first_tables(service: Service, progress: Progress) -> None:
    """Wait a little for them, and for the policy's code, if the log has never had an event."""
    if service.upkeep and service.replica.head.heard_s is None:
        service.upkeep.wait_for_first(_FIRST_TABLES_S, progress)
        if service.replica.factory.stood_in:
            service.replica.factory.wait_for_compiler(_FIRST_COMPILE_S)
            service.upkeep.step()


def app_for(
    service: Service, history: CallSource | None = None, chores: Sequence[Chore] = ()
) -> FastAPI:
    """With a `history` to learn from, it rebuilds its tables."""
    nightly = Nightly(service, partial(next_tables, history)) if history else None
    return create_app(service, nightly, ROUTERS, chores)


def history_of(region: Region, folder: Path, db: str) -> CallSource:
    trace = region.settings.nightly.trace
    return CallSource(db, (folder / trace).absolute() if trace else None)


def first_token(database: Database) -> str | None:
    """An admin's token, if the database has never had any."""
    if list_tokens(database):
        return None
    return create_token(database, Role.ADMIN, "first sign-in")[0]
