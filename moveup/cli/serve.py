"""`moveup serve`: the service."""

import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import structlog
import typer

from moveup.api.load import load
from moveup.api.serve import app_for, first_tables, first_token, history_of, service_for
from moveup.cli.database import DbOption
from moveup.cli.options import JsonOption, RegionArgument, SetOption, TablesOption, overrides
from moveup.cli.output import print_json, showing_progress
from moveup_contracts.progress import Progress
from moveup_offline.files.plans import read_table_or_plan
from moveup_service import server
from moveup_service.engine import LIVE, SHADOW
from moveup_service.logs import log_as_json
from moveup_service.store.migrations import opened

logger = structlog.get_logger()


def command(
    folder: RegionArgument,
    db: DbOption = "moveup.db",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    tables: TablesOption = None,
    clock: Annotated[
        Literal["wall", "events"], typer.Option(help="Where the time comes from.")
    ] = "wall",
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Decide and record, but send nothing.")
    ] = False,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take events from a CAD system and advise moves, until it is stopped."""
    log_as_json()
    warnings.showwarning = lambda message, *_, **__: logger.warning(str(message))
    region = load(folder, overrides(assignments))
    given = read_table_or_plan(tables, region) if tables else None
    with server.bound(host, port) as listener, opened(db) as database:
        ticking, mode = time.time if clock == "wall" else None, SHADOW if shadow else LIVE
        service = service_for(region, database, given, clock=ticking, mode=mode, hurried=True)
        app, url = app_for(service, history_of(region, folder, db)), server.url_of(listener)

        def announce() -> None:
            with showing_progress() if sys.stderr.isatty() else _logged_progress() as progress:
                first_tables(service, progress)
            logger.info(
                "serving", region=region.settings.name, url=url, db=database.name, shadow=shadow
            )
            _print_links(url, first_token(database), as_json)

        server.run(app, listener, announce)
        logger.info("stopped")


@contextmanager
def _logged_progress() -> Iterator[Progress]:
    tasks: set[str] = set()

    def show(task: str, done: float) -> None:
        if task not in tasks:
            tasks.add(task)
            logger.info("building", task=task)

    yield show


def _print_links(url: str, token: str | None, as_json: bool) -> None:
    link = token and f"{url}/#token={token}"
    if as_json:
        print_json({"url": url, "sign_in": link})
    else:
        print(f"Serving at {url}")
        if link:
            print(f"Sign in as the first admin; this is shown only once: {link}")
    sys.stdout.flush()
