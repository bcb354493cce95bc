"""Changing things while the service runs."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from moveup_contracts.overrides import ExtraSite, Override
from moveup_contracts.wire.changes import (
    LiveSettings,
    OverrideAnswer,
    OverrideList,
    Removed,
    SettingsAnswer,
    SettingsPatch,
)
from moveup_contracts.wire.moves import WireMove
from moveup_service import live_changes
from moveup_service.api.access import Admin, Dispatcher, Reader, Running
from moveup_service.api.paging import Id
from moveup_service.api.problems import documented
from moveup_service.engine import Refused

router = APIRouter(tags=["changes"])

Preview = Annotated[bool, Query(description="Only give the `effect`, and change nothing.")]


@router.get("/overrides")
def list_overrides(service: Running, _: Reader) -> OverrideList:
    """Those in force and to come."""
    with service.reading() as turn:
        return OverrideList(overrides=[*map(live_changes.listed, turn.amendments.bookings)])


@router.post("/overrides", responses=documented(400, 403, 413))
def add_override(
    request: Request,
    service: Running,
    token: Dispatcher,
    override: Override,
    preview: Preview = False,
) -> OverrideAnswer:
    """Close a site or a hospital, or add a site or demand, until `end`."""
    if isinstance(override, ExtraSite) and hasattr(request.app.state, "pace"):
        raise Refused("kind", "the crews of a simulated shift know only the region's own sites")
    return live_changes.add_override(service.replica, override, token.name, preview)


@router.delete("/overrides/{id}", responses=documented(403, 404))
def remove_override(service: Running, token: Dispatcher, id: Id) -> OverrideAnswer:
    """End one early, or call it off."""
    return live_changes.remove_override(service.replica, id, token.name)


@router.get("/settings")
def get_settings(service: Running, _: Reader) -> LiveSettings:
    """The policy and crew settings in force."""
    with service.reading() as turn:
        return live_changes.live_settings(service.region, turn.amendments)


@router.patch("/settings", responses=documented(400, 403, 413))
def change_settings(
    service: Running, token: Admin, patch: SettingsPatch, preview: Preview = False
) -> SettingsAnswer:
    """A changed value holds until it is changed again, here or in the region's files."""
    return live_changes.change_settings(service.replica, patch, token.name, preview)


@router.delete("/units/{id:path}", responses=documented(403, 404))
def remove_unit(service: Running, token: Dispatcher, id: Id) -> Removed:
    """Forget a unit, until an event names it again. Its history stays."""
    outcome = service.forget(id, token.name)
    return Removed(unit=id, level=outcome.level, moves=[*map(WireMove.of, outcome.moves)])
