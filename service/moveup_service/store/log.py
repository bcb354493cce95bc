"""A region's log: its head, its events, and the journal and snapshot of the engine's state."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move
from moveup_service.feed.health import FeedHealth
from moveup_service.store.database import StoreDown, insert_new
from moveup_service.store.moves import move_of
from moveup_service.store.prepared_statements import Prepared, setting
from moveup_service.store.schema import events, journal, regions, snapshots

JOURNAL_LENGTH = 5_000
"""How many transactions back a stream can resume."""

_IDS_PER_QUERY = 500


@dataclass(slots=True)
class Head:
    """A row of `regions`."""

    region: str
    created_s: float
    seq: int = 0
    steps: int = 0
    now_s: float = 0.0
    heard_s: float | None = None
    version: int | None = None
    pinned: bool = False
    origin: str | None = None
    revision: int = 0
    feed: FeedHealth = FeedHealth()  # noqa: RUF009 (immutable)


class Entry(NamedTuple):
    """What a transaction changed, for the streams."""

    units: list[str]
    moves: list[tuple[Move, str | None]]  # with who answered


_MINE = regions.c.region == bindparam("name")
_HEAD_QUERY = select(*(regions.c[field.name] for field in fields(Head))).where(_MINE)
_HEAD, _LOCKED_HEAD = Prepared(_HEAD_QUERY), Prepared(_HEAD_QUERY.with_for_update())
_MOVING = [field.name for field in fields(Head)[2:]]
_SAVE_HEAD = Prepared(update(regions).where(_MINE).values(setting(*_MOVING)))
_ADD_ENTRY, _ADD_EVENTS = Prepared(insert(journal)), Prepared(insert(events))
_IDS = select(events.c.id).where(events.c.region == bindparam("name"))
_SEEN_ONE = Prepared(_IDS.where(events.c.id == bindparam("id")))
_SEEN = _IDS.where(events.c.id.in_(bindparam("ids", expanding=True)))


def join(connection: Connection, region: str, fix_days: float) -> bool:
    """Start a log for the region, unless it has one. True if it is new."""
    row = asdict(Head(region, time.time())) | {"feed": None, "fix_days": fix_days}
    return insert_new(connection, regions, row)


def region_value(connection: Connection, region: str, column: str) -> Any:
    """One of the columns that `Head` leaves out, since few transactions need them."""
    return connection.scalar(select(regions.c[column]).filter_by(region=region))


def amend_region(connection: Connection, region: str, **values: Any) -> None:
    connection.execute(update(regions).filter_by(region=region).values(**values))


def read_head(connection: Connection, region: str, *, lock: bool = False) -> Head:
    rows = (_LOCKED_HEAD if lock else _HEAD).rows(connection, {"name": region})
    if not rows:
        raise StoreDown(f"the database no longer has the region {region!r}")
    *columns, feed = rows[0]
    head = Head(*columns)
    head.pinned = bool(head.pinned)
    head.feed = FeedHealth(*from_json(feed)) if feed else FeedHealth(head.heard_s)
    return head


def append(connection: Connection, head: Head, state: dict[str, Any], entry: Entry) -> None:
    """Write transaction `head.seq`."""
    changes = {"units": entry.units, "moves": [(move._asdict(), by) for move, by in entry.moves]}
    row = {"state": to_json(state).decode(), "changes": to_json(changes).decode()}
    _ADD_ENTRY.run(connection, [{"region": head.region, "seq": head.seq, **row}])
    moving = {name: getattr(head, name) for name in _MOVING} | {"feed": to_json(head.feed).decode()}
    _SAVE_HEAD.run(connection, [{"name": head.region, **moving}])


def save_snapshot(connection: Connection, head: Head, state: dict[str, Any]) -> None:
    """Also trims the journal. States are bulky, so only those since the last snapshot stay."""
    region, seq = head.region, journal.c.seq
    last = delete(snapshots).filter_by(region=region).returning(snapshots.c.seq)
    superseded = (seq <= (connection.scalar(last) or 0)) & (journal.c.state != "")
    row = {"region": region, "seq": head.seq, "state": to_json(state).decode()}
    connection.execute(insert(snapshots), row)
    mine = journal.c.region == region
    connection.execute(delete(journal).where(mine, seq <= head.seq - JOURNAL_LENGTH))
    connection.execute(update(journal).where(mine, superseded).values(state=""))


def read_snapshot(connection: Connection, region: str) -> tuple[int, dict[str, Any] | None]:
    row = connection.execute(select(snapshots).where(snapshots.c.region == region)).first()
    return (row.seq, from_json(row.state)) if row else (0, None)


def remembers(head: Head, seq: int) -> bool:
    """Whether the journal still has all that came after `seq`."""
    return max(0, head.seq - JOURNAL_LENGTH) <= seq <= head.seq


def leads_on(connection: Connection, head: Head, seq: int) -> bool:
    """Whether the journal's states can bring an engine from `seq` up to date."""
    if seq == head.seq:
        return True
    query = select(journal.c.state != "").filter_by(region=head.region, seq=seq + 1)
    return bool(connection.scalar(query))


def states_after(connection: Connection, region: str, seq: int) -> Iterator[dict[str, Any]]:
    return _after(connection, region, seq, "state")


def entries_after(connection: Connection, region: str, seq: int) -> Iterator[Entry]:
    for changes in _after(connection, region, seq, "changes"):
        yield Entry(changes["units"], [(move_of(move), by) for move, by in changes["moves"]])


def _after(connection: Connection, region: str, seq: int, column: str) -> Iterator[Any]:
    query = select(journal.c[column]).where(journal.c.region == region, journal.c.seq > seq)
    return map(from_json, connection.scalars(query.order_by(journal.c.seq)))


def seen(connection: Connection, region: str, ids: Sequence[str]) -> set[str]:
    """Those of `ids` that are in the log."""
    if len(ids) == 1:
        return {each for (each,) in _SEEN_ONE.rows(connection, {"name": region, "id": ids[0]})}
    chunks = (ids[at : at + _IDS_PER_QUERY] for at in range(0, len(ids), _IDS_PER_QUERY))
    return {
        each
        for chunk in chunks
        for each in connection.scalars(_SEEN, {"name": region, "ids": chunk})
    }


def add_events(
    connection: Connection, head: Head, now_s: float, actor: str, by_id: dict[str, Event]
) -> None:
    common = {"region": head.region, "seq": head.seq, "received_s": now_s, "actor": actor}
    rows = [
        {**common, "position": position, "id": key, **event._asdict()}
        for position, (key, event) in enumerate(by_id.items())
    ]
    _ADD_EVENTS.run(connection, rows)


def events_between(
    connection: Connection, region: str, since_s: float, until_s: float
) -> Iterator[tuple[float, Event]]:
    """Events in the order of the log, each after the time at which it was taken in."""
    taken_s = events.c.received_s
    query = (
        select(taken_s, *(events.c[field] for field in Event._fields))
        .where(events.c.region == region, taken_s >= since_s, taken_s < until_s)
        .order_by(events.c.seq, events.c.position)
        .execution_options(yield_per=5_000)
    )
    for now_s, unit, time_s, status, *rest in connection.execute(query):
        yield now_s, Event(unit, time_s, status and Status(status), *rest)


def region_names(connection: Connection) -> list[str]:
    return list(connection.scalars(select(regions.c.region)))
