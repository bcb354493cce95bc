"""Which version of the tables is in force, and changing it."""

import hashlib
from collections.abc import Callable

import numpy as np
import structlog

from moveup_contracts.errors import InputError
from moveup_contracts.moves import MoveState
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import Versions
from moveup_service.engine import Outcome, Refused
from moveup_service.replica import Declined, NotFound, Replica, WritingTurn
from moveup_service.store import log, versions
from moveup_service.store.builds import recent_builds
from moveup_service.store.moves import open_moves

_OPERATIONAL = {"service", "feed", "webhooks", "nightly", "console"}

logger = structlog.get_logger()


def adopt(replica: Replica, given: Tables | None, make: Callable[[], Tables]) -> None:
    """At a start: keep the active tables, unless the region or the `given` tables are new."""
    region, origin = replica.region, _origin(replica.region, given)
    log.join(replica.database, replica.name)
    with replica.database.reading() as connection:
        head = log.read_head(connection, replica.name)
        active = versions.read_version(connection, replica.name, head.version or 0)
    usable = active is not None and _fits(active, region)
    if usable and head.origin == origin:
        return
    if usable and head.pinned:
        logger.warning("the pinned tables stay in force", version=head.version)
        return
    tables = make()
    for warning in tables.warnings:
        logger.warning(warning)
    with replica.writing("start", instead=tables) as turn:
        if usable and turn.head.origin == origin:
            return  # another replica was quicker
        turn.head.origin, turn.head.pinned = origin, False
        _close_orphans(turn)
        switch(turn, keep(turn, tables, "start"))


def keep(turn: WritingTurn, tables: Tables, source: str) -> int:
    return versions.add_version(turn.connection, turn.head.region, tables, source)


def switch(turn: WritingTurn, version: int, *, back: bool = False) -> None:
    """Put a version in force, together with the moves that it calls for."""
    head = turn.head
    tables = versions.read_version(turn.connection, head.region, version)
    if tables is None:
        raise NotFound(f"there is no version {version} of the tables")
    if not _fits(tables, turn.engine.region):
        raise Declined(f"version {version} was made for other sites or periods")
    if version == head.version:
        return
    turn.note("tables changed", f"to version {version}")
    if head.version is not None:  # a new region's engine starts out with its tables
        turn.record(turn.engine.use(tables, turn.now_s))
        if not back:
            versions.set_predecessor(turn.connection, head.region, version, head.version)
    head.version = version


def upload(replica: Replica, tables: Tables, actor: str) -> None:
    try:
        tables.require_fit(replica.region)
    except InputError as error:
        raise Refused("tables", error.cause) from None
    with replica.writing(actor) as turn:
        switch(turn, keep(turn, tables, "upload"))


def pin(replica: Replica, version: int | None, actor: str) -> None:
    """Put a version in force and keep builds from replacing it. None lifts the pin."""
    with replica.writing(actor) as turn:
        if version is not None:
            switch(turn, version)
        turn.head.pinned = version is not None
        action = "tables pinned" if turn.head.pinned else "tables unpinned"
        turn.note(action, f"version {turn.head.version}")


def roll_back(replica: Replica, actor: str) -> None:
    with replica.writing(actor) as turn:
        earlier = versions.predecessor(turn.connection, replica.name, turn.head.version or 0)
        if earlier is None:
            raise Declined("no other tables were in force before these")
        switch(turn, earlier, back=True)


def overview(replica: Replica) -> Versions:
    with replica.database.reading() as connection:
        head = log.read_head(connection, replica.name)
        return Versions(
            active=head.version or 0,
            pinned=head.pinned,
            versions=versions.list_versions(connection, replica.name),
            builds=recent_builds(connection, replica.name),
        )


def _close_orphans(turn: WritingTurn) -> None:
    """Supersede the open moves to sites that the region no longer has."""
    orphans = [
        move._replace(state=MoveState.SUPERSEDED)
        for move in open_moves(turn.connection, turn.head.region)
        if move.site not in turn.engine.region.sites.index
    ]
    turn.record(Outcome(0, [], orphans, [], {move.unit for move in orphans}))


def _fits(tables: Tables, region: Region) -> bool:
    try:
        tables.require_fit(region)
    except InputError:
        return False
    return True


def _origin(region: Region, given: Tables | None) -> str:
    """A digest of the given tables, or else of all that a build depends on."""
    if given is not None:
        solved_in = {"tables": {"__all__": {"seconds"}}}
        stated = region.settings.policy.name + given.model_dump_json(exclude=solved_in)
        return hashlib.sha256(stated.encode()).hexdigest()
    stated = region.settings.model_dump_json(exclude=_OPERATIONAL, exclude_defaults=True)
    digest = hashlib.sha256(f"{stated}{region.sites.ids}{_roster_text(region)}".encode())
    arrays = [region.sites.node, region.sites.capacity, region.sites.opening_cost]
    arrays += [region.zones.demand, *region.zones.period_demand.values()]
    arrays += region.zones.priority_demand.values()
    for travel in (region.travel, *region.period_travel.values()):
        arrays += [each for each in (travel.lat, travel.lon, travel.measured_s) if each is not None]
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _roster_text(region: Region) -> str:
    """Digests are stored, so a roster without classes must read as it did in the first format."""
    return repr(region.roster).replace(", unit_class='')", ")")
