"""Connections and transactions, which behave alike on SQLite and PostgreSQL."""

import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Table,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from moveup_contracts.errors import InputError

PATIENCE_S = 5
"""How long anything waits for a lock or a connection before the answer is 503."""


class StoreDown(Exception):
    """The database cannot be used just now. The message holds no secret."""


class Database:
    def __init__(self, address: str | Path) -> None:
        """`address` is a file's path or a URL. Nothing is connected to yet."""
        url = _url(str(address))
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.name = str(self.file or url.set(query={}).render_as_string(hide_password=True))
        self._engine = _sqlite(url) if self.file else _postgresql(url)
        # SQLite waits for its one writer by sleeping; a lock hands over at once.
        self._turn = threading.Lock()

    @contextmanager
    def reading(self, *, at_length: bool = False) -> Iterator[Connection]:
        """A transaction that sees the database as it was at one moment."""
        with self._connected() as connection:
            if self.file:
                connection.connection.execute("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
                if at_length:
                    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            yield connection

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends, or soon after if not `durable`."""
        with self._writers_turn(), self._connected() as connection:
            connection.begin()
            driver = connection.connection
            if self.file:
                driver.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                driver.execute("BEGIN IMMEDIATE")
            elif not durable:
                driver.execute("SET LOCAL synchronous_commit = off")
            yield connection
            connection.commit()

    def close(self) -> None:
        self._engine.dispose()

    def _writers_turn(self) -> AbstractContextManager[None]:
        return holding(self._turn) if self.file else nullcontext()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError, self._engine.dialect.loaded_dbapi.Error) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise StoreDown(cause) from None


@contextmanager
def holding(lock: threading.Lock) -> Iterator[None]:
    """Take a lock that others hold while they wait for the database."""
    if not lock.acquire(timeout=PATIENCE_S):
        raise StoreDown("the database is too slow to answer")
    try:
        yield
    finally:
        lock.release()


def take_turn(connection: Connection, lock: bytes) -> None:
    """Wait for other transactions that took this lock, as SQLite's writers always do."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock(int.from_bytes(lock))))


def insert_new(connection: Connection, table: Table, row: dict[str, Any]) -> bool:
    """Insert a row unless its key is taken. True if it was inserted."""
    dialect: Any = sqlite if connection.dialect.name == "sqlite" else postgresql
    statement = dialect.insert(table).on_conflict_do_nothing().returning(*table.primary_key)
    return connection.execute(statement, row).first() is not None


def _url(address: str) -> URL:
    # A mistyped URL must not become a file's name, with its password.
    if not re.search(r"://|password=|^postgres\S*:", address):
        return URL.create("sqlite", database=str(Path(address).expanduser().absolute()))
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise InputError("--db is neither a path nor a valid URL") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if "@" in (url.host or ""):
            raise InputError("--db: write an @ in the password as %40")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return _url(url.database)
    raise InputError("--db takes a file's path, or a URL that starts with postgresql://")


def _sqlite(url: URL) -> Engine:
    options = {"timeout": PATIENCE_S, "isolation_level": None}
    engine = create_engine(
        url, connect_args=options, paramstyle="named", hide_parameters=True, pool_use_lifo=True
    )

    @event.listens_for(engine, "connect")
    def write_ahead(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        # The commit that runs a checkpoint is slow, so make that rare.
        connection.execute("PRAGMA wal_autocheckpoint = 4000")
        connection.execute("PRAGMA journal_size_limit = 67108864")

    return engine


def _postgresql(url: URL) -> Engine:
    patience_ms = PATIENCE_S * 1_000
    defaults = {
        "connect_timeout": PATIENCE_S,
        "tcp_user_timeout": patience_ms,
        "keepalives_idle": PATIENCE_S,
        "keepalives_interval": 1,
    }
    engine = create_engine(
        url,
        connect_args={key: value for key, value in defaults.items() if key not in url.query},
        hide_parameters=True,
        pool_pre_ping=True,
        pool_timeout=PATIENCE_S,
    )

    @event.listens_for(engine, "connect")
    def impatient(connection: Any, _: Any) -> None:
        connection.execute(f"SET lock_timeout = {patience_ms}")
        # A replica that hangs while it holds the region's lock must not stop the others.
        connection.execute(f"SET idle_in_transaction_session_timeout = {3 * patience_ms}")
        connection.commit()

    return engine
