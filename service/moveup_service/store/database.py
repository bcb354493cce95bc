"""Connections and transactions, which behave alike on SQLite and PostgreSQL."""

import os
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
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from moveup_service.store.addresses import Parameters, described, may_list_hosts, target_of

PATIENCE_S = 5
"""How long anything waits for a lock or a connection before the answer is 503."""

_IDLE_S = 3 * PATIENCE_S  # a replica that hangs with the region's lock must not stop the others
_NOT_DURABLE = "SET LOCAL synchronous_commit = off"
# Any other level is the operator's choice of how many servers must have a commit.
_DURABLE = (
    "SELECT set_config('synchronous_commit', 'on', true) "
    "WHERE current_setting('synchronous_commit') = 'off'"
)


class StoreDown(Exception):
    """The database cannot be used just now. The message holds no secret."""


class Database:
    def __init__(self, address: str | Path) -> None:
        """`address` is as `--db` takes it. Nothing is connected to yet."""
        target = target_of(str(address))
        if isinstance(target, Path):
            self.file: Path | None = target
            self.name, self._engine = str(target), _sqlite(target)
        else:
            self.file, self.name, self._engine = None, described(target), _postgresql(target)
        # SQLite waits for its one writer by sleeping; a lock hands over at once.
        self._turn = threading.Lock()

    @contextmanager
    def reading(self, *, at_length: bool = False) -> Iterator[Connection]:
        """A transaction that sees the database as it was at one moment."""
        with self._connected() as connection:
            if self.file:
                connection.connection.execute("BEGIN")
            else:
                idle_s = 0 if at_length else _IDLE_S
                connection.connection.execute(_begin("REPEATABLE READ", idle_s))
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
            else:
                # At a stricter level, a write that waited for the region's lock would fail.
                begin = _begin("READ COMMITTED", _IDLE_S)
                driver.execute(f"{begin}; {_DURABLE if durable else _NOT_DURABLE}")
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
        raise StoreDown("the database is too slow to answer, or too many requests wait for it")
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


def _begin(isolation: str, idle_s: int) -> str:
    """Each transaction sets its own terms: behind a pooler, its session is another's next."""
    return (
        f"BEGIN ISOLATION LEVEL {isolation}; SET LOCAL lock_timeout = '{PATIENCE_S}s'; "
        f"SET LOCAL idle_in_transaction_session_timeout = '{idle_s}s'"
    )


def _sqlite(file: Path) -> Engine:
    url = URL.create("sqlite", database=str(file))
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


def _postgresql(parameters: Parameters) -> Engine:
    defaults: Parameters = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", PATIENCE_S),
        "tcp_user_timeout": PATIENCE_S * 1_000,
        "keepalives_idle": PATIENCE_S,
        "keepalives_interval": 1,
    }
    if may_list_hosts(parameters):
        defaults["target_session_attrs"] = os.environ.get("PGTARGETSESSIONATTRS", "read-write")
    # `_begin` starts the transactions. A prepared statement would belong to a session.
    fixed = {"autocommit": True, "prepare_threshold": None, "client_encoding": "utf8"}
    return create_engine(
        "postgresql+psycopg://",
        connect_args=defaults | parameters | fixed,
        hide_parameters=True,
        pool_pre_ping=True,
        pool_timeout=PATIENCE_S,
    )
