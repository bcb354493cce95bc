"""Deliveries to the webhook endpoints."""

from fastapi import APIRouter

from moveup_contracts.wire.admin import DeliveryPage, DeliveryState, Resent
from moveup_service.api.access import Admin, Running
from moveup_service.api.paging import Cursor, Filter, Id, Limit
from moveup_service.api.problems import documented
from moveup_service.replica import NotFound, Replica
from moveup_service.store import outbox

router = APIRouter(prefix="/webhooks/{name}", tags=["webhooks"], responses=documented(403, 404))


@router.get("/deliveries")
def list_deliveries(
    service: Running,
    _: Admin,
    name: Id,
    state: DeliveryState = DeliveryState.FAILED,
    limit: Limit = 100,
    cursor: Cursor = None,
) -> DeliveryPage:
    """The failed ones, or those in another `state`."""
    with service.database.reading() as connection:
        return outbox.delivery_page(connection, _queue(service.replica, name), state, limit, cursor)


@router.post("/resend")
def resend_deliveries(service: Running, token: Admin, name: Id, delivery: Filter = None) -> Resent:
    """Send the failed deliveries again, or only one. It also enables a disabled endpoint."""
    with service.replica.writing(token.name) as turn:
        count = outbox.resend(turn.connection, _queue(service.replica, name), delivery)
        if delivery is not None and not count:
            raise NotFound(f"there is no failed delivery {delivery!r}")
        turn.note("deliveries resent", f"{count} to {name}")
    return Resent(resent=count)


def _queue(replica: Replica, name: str) -> outbox.Queue:
    queue = outbox.Queue(replica.name, name)
    if queue not in replica.queues:
        raise NotFound(f"no webhook has the name {name!r}")
    return queue
