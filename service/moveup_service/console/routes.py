"""What the page reads, and the orders that a dispatcher gives by hand."""

from typing import Annotated
from uuid import uuid4

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from pydantic import Field
from pydantic_core import to_json

from moveup_contracts.errors import unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.pace import Pace
from moveup_contracts.settings.console import MAX_SPEED, MIN_SPEED
from moveup_contracts.wire.base import Name, Wire
from moveup_service.api.access import Dispatcher, Reader, Running
from moveup_service.console import documents
from moveup_service.engine import Refused

router = APIRouter()


class Post(Wire):
    unit: Name
    site: Name


class Hold(Wire):
    unit: Name
    hold: bool  # or release


class NewStatus(Wire):
    unit: Name
    status: Status
    site: Name | None = None  # where it is now
    unit_class: Name | None = None


class NewPace(Wire):
    speed: Annotated[float, Field(ge=MIN_SPEED, le=MAX_SPEED)] | None = None
    paused: bool | None = None


async def _pace(request: Request) -> Pace | None:
    return getattr(request.app.state, "pace", None)


Simulated = Annotated[Pace | None, Depends(_pace)]


@router.get("/map")
def get_map(service: Running, _: Reader) -> Response:
    with service.reading() as turn:
        region = turn.engine.region
    return _json(documents.region_document(service.region, region))


@router.get("/picture")
def get_picture(
    service: Running, token: Reader, pace: Simulated, priority: str | None = None
) -> Response:
    return _json(documents.picture(service, token, pace, priority))


@router.get("/preview")
def get_preview(
    service: Running, _: Reader, unit: str, site: str, priority: str | None = None
) -> Response:
    return _json(documents.preview(service, unit, site, priority))


@router.post("/post")
def post_unit(service: Running, token: Dispatcher, order: Post) -> None:
    unit, site = order.unit, order.site
    service.order(
        token.name, "post", f"{unit} to {site}", lambda engine, now: engine.post(unit, site, now)
    )


@router.post("/hold")
def hold_unit(service: Running, token: Dispatcher, order: Hold) -> None:
    unit, hold_s = order.unit, service.region.settings.console.hold_s
    action, seconds = ("hold", hold_s) if order.hold else ("release", 0)
    service.order(token.name, action, unit, lambda engine, now: engine.hold(unit, seconds, now))


@router.post("/status")
def set_status(service: Running, token: Dispatcher, order: NewStatus) -> None:
    with service.reading() as turn:
        sites = turn.engine.region.sites
    event = Event(
        order.unit,
        service.replica.now_s(),
        order.status,
        site=order.site,
        unit_class=order.unit_class,
    )
    if order.site is not None:
        if (site := sites.index.get(order.site)) is None:
            raise Refused("site", unknown("site", order.site, sites.ids))
        event = event._replace(lat=sites.lat.item(site), lon=sites.lon.item(site))
    outcome, _ = service.take([(f"console-{uuid4()}", event)], token.name, from_feed=False)
    with service.reading() as turn:
        overruled = outcome.warnings and turn.engine.last_status(order.unit)[0] is not order.status
    if overruled:
        raise HTTPException(409, f"{outcome.warnings[0]}; the CAD's clock may be ahead")


@router.post("/shift")
async def set_pace(_: Dispatcher, pace: Simulated, wanted: NewPace) -> None:
    if pace is None:
        raise HTTPException(404, "this is not a simulated shift")
    pace.speed = wanted.speed or pace.speed
    pace.paused = pace.paused if wanted.paused is None else wanted.paused


def _json(document: documents.Document) -> Response:
    # FastAPI's own encoder would walk every zone in Python.
    return Response(to_json(document), media_type="application/json")
