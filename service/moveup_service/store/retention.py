"""Forgetting what is older than the retention setting, a little at a time."""

import time
from typing import Any

from sqlalchemy import Connection, Table, delete, select

from moveup_contracts.moves import NEXT_STATES
from moveup_contracts.week import DAY_S
from moveup_service.store.database import Database
from moveup_service.store.schema import events, moves, outbox, steps

_ROWS_AT_A_TIME = 500


def forget_some(database: Database, region: str, days: float, now_s: float) -> bool:
    """Delete some of the oldest rows. True if there were any."""
    by_wall_s, by_service_s = time.time() - days * DAY_S, now_s - days * DAY_S
    with database.writing() as connection:
        closed = moves.c.state.not_in(NEXT_STATES)
        deleted = [
            _oldest(connection, events, region, "seq", "received_s", by_service_s),
            _oldest(connection, moves, region, "number", "changed_s", by_service_s, closed),
            _oldest(connection, steps, region, "number", "time_s", by_service_s),
            _oldest(connection, outbox, region, "number", "queued_s", by_wall_s),
        ]
    return any(deleted)


def _oldest(
    connection: Connection, table: Table, region: str, key: str, age: str, end_s: float, *only: Any
) -> int:
    """Keys grow with time, so the old rows are found without an index on their age."""
    mine, order = table.c.region == region, table.c[key]
    first = select(order, table.c[age]).where(mine, *only).order_by(order).limit(_ROWS_AT_A_TIME)
    old = [number for number, time_s in connection.execute(first) if time_s < end_s]
    if not old:
        return 0
    statement = delete(table).where(mine, order <= old[-1], table.c[age] < end_s, *only)
    return connection.execute(statement).rowcount
