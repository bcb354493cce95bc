"""Webhook deliveries. They are queued in the transaction that logs their news."""

import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from uuid import uuid4

from pydantic_core import from_json, to_json
from sqlalchemy import ColumnElement, Connection, Row, delete, func, insert, select, update

from moveup_contracts.alerts import Alert
from moveup_contracts.moves import Move
from moveup_contracts.settings.service import WebhookSettings
from moveup_contracts.wire.admin import Delivery, DeliveryPage, DeliveryState
from moveup_contracts.wire.alerts import WireAlert
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.moves import WireMove
from moveup_service.store.database import insert_new
from moveup_service.store.moves import move_of, page
from moveup_service.store.prepared_statements import Prepared
from moveup_service.store.schema import endpoints, outbox

_ADD = Prepared(insert(outbox))


class Queue(NamedTuple):
    """The deliveries of one region to one endpoint."""

    region: str
    endpoint: str

    def holding(self, state: DeliveryState) -> ColumnElement[bool]:
        columns = outbox.c
        mine = (columns.region == self.region) & (columns.endpoint == self.endpoint)
        return mine & (columns.state == state.value)


class AlertNews(NamedTuple):
    state: str  # raised or cleared
    alert: Alert

    @property
    def unit(self) -> str:
        """Alerts keep their order among themselves, and hold up no unit's moves."""
        return ""


class Parcel(NamedTuple):
    """A delivery that is due."""

    id: str
    number: int
    move: Move | AlertNews  # as it stood then
    changed_s: float
    resent: bool
    attempts: int
    queued_s: float


class Standing(NamedTuple):
    """What an endpoint has asked for."""

    disabled: bool = False
    paused_until_s: float = 0.0


def enqueue(
    connection: Connection,
    region: str,
    to: Sequence[WebhookSettings],
    now_s: float,
    news: Mapping[int, Move | AlertNews],
) -> None:
    """`news` is by the number of its step."""
    wall_s = time.time()
    fresh = {"state": DeliveryState.PENDING.value, "resent": False, "attempts": 0, "error": None}
    times = {"changed_s": now_s, "queued_s": wall_s, "due_s": wall_s}
    rows = [
        {"id": f"msg_{uuid4().hex}", "number": number, "unit": each.unit, **fresh, **times}
        | {"move": to_json(each._asdict()).decode(), "region": region, "endpoint": endpoint.name}
        for number, each in news.items()
        for endpoint in to
    ]
    _ADD.run(connection, rows)


def due(connection: Connection, queue: Queue, limit: int) -> list[Parcel]:
    """The oldest pending delivery of each unit, if its time has come."""
    pending = queue.holding(DeliveryState.PENDING)
    firsts = select(func.min(outbox.c.number)).where(pending).group_by(outbox.c.unit)
    query = select(*(outbox.c[field] for field in Parcel._fields)).where(
        pending, outbox.c.number.in_(firsts.correlate(None)), outbox.c.due_s <= time.time()
    )
    rows = connection.execute(query.order_by(outbox.c.due_s, outbox.c.number).limit(limit))
    return [Parcel(*row)._replace(move=_news(row)) for row in rows]


def amend(connection: Connection, queue: Queue, parcel: Parcel, **values: Any) -> bool:
    """Change a delivery, unless another replica has taken it since it was read."""
    statement = update(outbox).where(queue.holding(DeliveryState.PENDING))
    same = statement.filter_by(
        unit=parcel.move.unit, number=parcel.number, attempts=parcel.attempts
    )
    return connection.execute(same.values(**values)).rowcount == 1


def fail_pending(connection: Connection, queue: Queue, error: str) -> None:
    statement = update(outbox).where(queue.holding(DeliveryState.PENDING))
    connection.execute(statement.values(state=DeliveryState.FAILED.value, error=error))


def resend(connection: Connection, queue: Queue, delivery_id: str | None) -> int:
    """Queue one failed delivery again, or all of them. It also enables the endpoint."""
    statement = update(outbox).where(queue.holding(DeliveryState.FAILED))
    if delivery_id is not None:
        statement = statement.where(outbox.c.id == delivery_id)
    now_s = time.time()
    again = statement.values(state="pending", resent=True, queued_s=now_s, due_s=now_s)
    count = connection.execute(again).rowcount
    if count or delivery_id is None:
        connection.execute(delete(endpoints).filter_by(**queue._asdict()))
    return count


def standing(connection: Connection, queue: Queue) -> Standing:
    query = select(endpoints.c.disabled, endpoints.c.paused_until_s).filter_by(**queue._asdict())
    return Standing(*connection.execute(query).first() or ())


def set_standing(connection: Connection, queue: Queue, **values: Any) -> None:
    insert_new(connection, endpoints, queue._asdict() | Standing()._asdict())
    connection.execute(update(endpoints).filter_by(**queue._asdict()).values(**values))


def backlog(connection: Connection, queue: Queue, state: DeliveryState) -> tuple[int, float]:
    """How many deliveries are in a state, and the age of the oldest."""
    query = select(func.count(), func.min(outbox.c.queued_s)).where(queue.holding(state))
    count, oldest_s = connection.execute(query).one()
    return count, max(0.0, time.time() - oldest_s) if count else 0.0


def delivery_page(
    connection: Connection, queue: Queue, state: DeliveryState, limit: int, cursor: int | None
) -> DeliveryPage:
    rows, following = page(connection, outbox, queue.region, [queue.holding(state)], limit, cursor)
    return DeliveryPage(deliveries=[_delivery(row) for row in rows], next=following)


def _news(row: Row[Any]) -> Move | AlertNews:
    saved = from_json(row.move)
    return AlertNews(saved["state"], Alert(*saved["alert"])) if "alert" in saved else move_of(saved)


def _delivery(row: Row[Any]) -> Delivery:
    news = _news(row)
    return Delivery(
        id=row.id,
        endpoint=row.endpoint,
        state=row.state,
        queued=utc(row.queued_s),
        attempts=row.attempts,
        error=row.error,
        move=WireMove.of(news) if isinstance(news, Move) else None,
        alert=WireAlert.of(news.alert) if isinstance(news, AlertNews) else None,
    )
