"""The tables in force, and their versions."""

from typing import Annotated

from fastapi import APIRouter, Path, Request

from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import Versions
from moveup_service import table_versions
from moveup_service.api.access import Admin, Reader, Running
from moveup_service.api.problems import documented
from moveup_service.replica import Declined, NotFound
from moveup_service.store.versions import read_version

router = APIRouter(prefix="/tables", tags=["tables"])

Number = Annotated[int, Path(ge=1, le=2**31 - 1)]


@router.get("")
def list_tables(service: Running, _: Reader) -> Versions:
    """The versions, which is active, and how the last 30 builds ended."""
    return table_versions.overview(service.replica)


@router.get("/active")
def get_active_tables(service: Running, _: Reader) -> Tables:
    """The tables in force."""
    with service.reading() as turn:
        return turn.engine.tables


@router.put("/active", responses=documented(400, 403, 413))
def upload_tables(service: Running, token: Admin, tables: Tables) -> Versions:
    """Put tables in force, as `moveup build` writes them."""
    table_versions.upload(service.replica, tables, token.name)
    return table_versions.overview(service.replica)


@router.get("/versions/{version}", responses=documented(404))
def get_tables(service: Running, _: Reader, version: Number) -> Tables:
    """One version."""
    with service.database.reading() as connection:
        stored = read_version(connection, service.replica.name, version)
    if stored is None:
        raise NotFound(f"there is no version {version} of the tables")
    return stored.tables


@router.post("/versions/{version}/pin", responses=documented(403, 404, 409))
def pin_tables(service: Running, token: Admin, version: Number) -> Versions:
    """Put a version in force, and keep builds from replacing it."""
    table_versions.pin(service.replica, version, token.name)
    return table_versions.overview(service.replica)


@router.post("/unpin", responses=documented(403))
def unpin_tables(service: Running, token: Admin) -> Versions:
    """Let builds replace the tables again."""
    table_versions.pin(service.replica, None, token.name)
    return table_versions.overview(service.replica)


@router.post("/rollback", responses=documented(403, 409))
def roll_back_tables(service: Running, token: Admin) -> Versions:
    """Return to the version that was in force before the active one."""
    table_versions.roll_back(service.replica, token.name)
    return table_versions.overview(service.replica)


@router.post("/rebuild", status_code=202, responses=documented(403, 409))
def rebuild_tables(request: Request, service: Running, token: Admin) -> Versions:
    """Start the nightly build now. `builds` shows how it ends."""
    nightly = request.app.state.nightly
    if nightly is None:
        raise Declined("this service does not build tables")
    nightly.run_now(token.name)
    return table_versions.overview(service.replica)
