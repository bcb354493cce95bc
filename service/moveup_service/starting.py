"""Joining a region's log: what a start keeps of it, and what the region's files replace."""

import hashlib
from typing import Any

import numpy as np
import structlog
from pydantic_core import to_json

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service import table_versions
from moveup_service.replica import Outgrown, Replica, WritingTurn, fits
from moveup_service.setting_changes import replaced, replacements
from moveup_service.store import log, versions
from moveup_service.store.moves import open_moves
from moveup_service.store.versions import StoredTables

_FIX_DAYS = 7
_OPERATIONAL = dict.fromkeys(("service", "feed", "webhooks", "nightly", "console"), True)

logger = structlog.get_logger()


def start(replica: Replica, stated: Tables | Plan | None) -> None:
    """Keep the active tables, unless the region, or the stated tables or plan, are new.

    It builds nothing: `replica.outgrown` is left to say that it should be done.
    """
    region, given = replica.region, stated if isinstance(stated, Tables) else None
    if given is None:
        region.require_room()
    else:
        table_versions.require_usable(given, region)
        table_versions.warn_of(given, region)
    _join(replica)
    origin = _given_origin(given) if given else _files_origin(region, _not_built_on(region))
    if isinstance(stated, Plan):
        origin += " " + hashlib.sha256(stated.model_dump_json().encode()).hexdigest()
    with replica.database.reading() as connection:
        head = log.read_head(connection, replica.name)
        active = versions.read_version(connection, replica.name, head.version or 0)
        standing = active and versions.read_version(connection, replica.name, active.standing or 0)
        first = versions.last_from(connection, replica.name, "start")
    usable = standing is not None and fits(standing.tables, region)
    same = head.origin == origin or (
        stated is given and _same_in_first_format(head.origin, region, given, first)
    )
    if not usable or not (same or head.pinned):
        replica.outgrown = Outgrown(active and active.standing, origin)
    elif not same:
        logger.warning("the pinned tables stay in force", version=head.version)
    with replica.writing("start") as turn:
        _drop_outdated_settings(turn, region)
        if turn.active.learnt and not turn.active.learnt.applies_to(region):
            logger.warning(
                "the files have new demand, which replaces what the nightly build learnt"
            )
        if usable and same and turn.head.origin != origin:
            turn.head.origin = origin  # in today's form
            log.amend_region(turn.connection, replica.name, origin=origin)
        if replica.outgrown and replica.outgrown.version == turn.active.standing:
            _leave(turn, given, origin)


def _join(replica: Replica) -> None:
    name, live = replica.name, replica.clock is not None and not replica.mode.shadow
    with replica.database.writing() as connection:
        others = log.region_names(connection)
        if log.join(connection, name, _FIX_DAYS) and others:
            logger.warning(
                "the region starts an empty log; if it was only renamed, give it its old name",
                region=name,
                others=others,
            )
        if live:
            log.amend_region(connection, name, live=True)
        elif log.region_value(connection, name, "live"):
            raise InputError(
                f"holds the log of a live service for {name!r}, which --shadow and --clock events "
                "would spoil; give them a --db of their own",
                replica.database.name,
            )


def _drop_outdated_settings(turn: WritingTurn, files: Region) -> None:
    kept = replacements(files, replaced(files, turn.amendments.settings))
    if dropped := [key for key in turn.amendments.settings if key not in kept]:
        logger.warning("the region's files replace settings that were changed live", keys=dropped)
        turn.note("settings changed", f"as the region's files have them: {', '.join(dropped)}")
        turn.renew(amendments=turn.amendments.model_copy(update={"settings": kept}))


def _leave(turn: WritingTurn, given: Tables | None, origin: str) -> None:
    """Let go of tables that the region has outgrown, and of moves to sites that it has lost."""
    if turn.head.pinned:
        cause = "they do not fit the region's sites and periods"
        logger.warning(f"the pin on the tables is dropped: {cause}", version=turn.head.version)
        turn.head.pinned = False
        turn.note("tables unpinned", f"version {turn.head.version}: {cause}")
    turn.close_orphans(open_moves(turn.connection, turn.head.region))
    if given:
        turn.head.origin = origin
        stored = StoredTables(given, turn.amendments.lasting.tables_key, turn.active.learnt)
        table_versions.put_in_force(turn, table_versions.keep(turn, stored, "start"))
    elif turn.head.seq > 1:
        turn.renew()


def _not_built_on(region: Region) -> dict[str, Any]:
    """Of the policy and crew settings, only K shapes a table."""
    policy = set(type(region.settings.policy).model_fields) - {"threshold"}
    return _OPERATIONAL | {"policy": policy, "crew": True}


def _given_origin(given: Tables) -> str:
    solved_in = {"tables": {"__all__": {"seconds"}}}
    stated = given.model_dump_json(exclude=solved_in, exclude_defaults=True)
    return f"given {hashlib.sha256(stated.encode()).hexdigest()}"


def _files_origin(region: Region, left_out: dict[str, Any]) -> str:
    """A digest of all that a build depends on."""
    settings = region.settings.model_dump(mode="json", exclude=left_out, exclude_defaults=True)
    stated = to_json({key: value for key, value in settings.items() if value != {}}).decode()
    roster = repr(region.roster).replace(", unit_class='')", ")")  # as in the first format
    digest = hashlib.sha256(f"{stated}{region.sites.ids}{roster}".encode())
    arrays = [region.sites.node, region.sites.capacity, region.sites.opening_cost]
    zones = region.zones
    arrays += [zones.demand, *zones.period_demand.values(), *zones.priority_demand.values()]
    for travel in (region.travel, *region.period_travel.values()):
        arrays += [each for each in (travel.lat, travel.lon, travel.measured_s) if each is not None]
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return f"files {digest.hexdigest()}"


def _same_in_first_format(
    origin: str | None, region: Region, given: Tables | None, first: StoredTables | None
) -> bool:
    """Its digest had no prefix, and took in the policy and crew settings."""
    if origin is None or " " in origin or first is None:
        return False
    if given is None:
        return f"files {origin}" == _files_origin(region, _OPERATIONAL)
    fitted_since = {"lookahead": given.lookahead and first.tables.lookahead}
    return _given_origin(given) == _given_origin(first.tables.model_copy(update=fitted_since))
