"""Opening a database, and bringing its format up to date with Alembic."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, inspect

from moveup_contracts.errors import InputError
from moveup_service.store.database import PATIENCE_S, Database, StoreDown, take_turn

VERSION_TABLE = "moveup_format"


@contextmanager
def opened(address: str | Path, *, create: bool = True) -> Iterator[Database]:
    """A database in today's format. A failure that the block does not handle is bad input."""
    with closing(Database(address)) as database:
        if database.file and not database.file.exists():
            _create(database.file, allowed=create)
        try:
            _upgrade_patiently(database, create)
            yield database
        except StoreDown as error:
            raise InputError(f"the database cannot be used: {error}", database.name) from None


def _create(file: Path, allowed: bool) -> None:
    if not allowed:
        raise InputError("there is no such database", file)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o600)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file) from None


def _upgrade_patiently(database: Database, create: bool) -> None:
    # Of two processes that switch a new file to WAL at once, SQLite refuses one without waiting.
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return _upgrade(database, create)
        except StoreDown as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _upgrade(database: Database, create: bool) -> None:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with database.writing() as connection:
        take_turn(connection, b"moveup")
        if create and not database.file:  # what such a database holds can still be backed up
            _require_utf8(connection, database.name)
        if not create and not inspect(connection).has_table(VERSION_TABLE):
            raise InputError("is not a moveup database", database.name)
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except CommandError:
            raise InputError("was written by a newer moveup; upgrade it", database.name) from None


def _require_utf8(connection: Connection, name: str) -> None:
    """Otherwise the first name with a foreign letter would cost its event."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        raise InputError(
            f"is encoded in {encoding}, and moveup needs UTF-8. Make a database with `createdb "
            "--encoding=UTF8 --template=template0`; `moveup db backup` and `restore` move a log",
            name,
        )
