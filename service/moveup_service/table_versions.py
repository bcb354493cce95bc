"""Which version of the tables is in force, and changing it.

Tables that are built for an override or a changed K only stand in for the *standing* version,
which returns when the change ends.
"""

from enum import Enum
from typing import NamedTuple

import structlog

from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.settings.policy import PolicySettings
from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import Versions
from moveup_service.amendments import Amendments
from moveup_service.engine import Outcome, Refused
from moveup_service.nightly.succession import succeeding
from moveup_service.replica import Declined, NotFound, Replica, Turn, WritingTurn, fits
from moveup_service.store import log, versions
from moveup_service.store.builds import recent_builds
from moveup_service.store.versions import StoredTables

logger = structlog.get_logger()


class Work(Enum):
    START = "tables for the region's files"
    FOLLOW = "tables for the overrides and settings in force"
    LEVELS = "a table for the policy"
    FIT = "the policy's fit"


class Need(NamedTuple):
    work: Work
    version: int | None  # the active one
    key: str  # of the amendments


def need(replica: Replica, turn: Turn) -> Need | None:
    """What has to be built before the advice is as good as it can be."""
    active, amendments = turn.active, turn.amendments
    if turn.head.pinned:
        return None
    outgrown = replica.outgrown
    if outgrown and outgrown.version == active.standing and outgrown.origin != turn.head.origin:
        return Need(Work.START, active.standing, amendments.lasting.tables_key)
    if active.made_for != amendments.tables_key:
        return Need(Work.FOLLOW, active.version, amendments.tables_key)
    policy = turn.engine.region.settings.policy
    if _lacks_levels(active.tables, policy):
        return Need(Work.LEVELS, active.version, amendments.tables_key)
    if policy.kind.fitted and not active.tables.lookahead:
        return Need(Work.FIT, active.version, amendments.tables_key)
    return None


def return_to_standing(replica: Replica, wanted: Need) -> bool:
    """True if the standing version meets the need, and nothing has to be built."""
    if wanted.work is not Work.FOLLOW:
        return False
    with replica.writing("upkeep") as turn:
        if need(replica, turn) != wanted:
            return True
        if (best := best_at_hand(turn, turn.amendments)) is not turn.active:
            switch(turn, best)
        return turn.changed


def best_at_hand(turn: Turn, amendments: Amendments) -> StoredTables:
    """The standing version, if it was made for the amendments and the active one was not."""
    active, key = turn.active, amendments.tables_key
    if turn.head.pinned or not active.follows or active.made_for == key:
        return active
    standing = _read(turn, active.follows)
    region = turn.factory.region(standing, amendments)
    usable = fits(standing.tables, region) and not _lacks_levels(
        standing.tables, region.settings.policy
    )
    return standing if usable and standing.made_for == key else active


def install(replica: Replica, built_for: Need, tables: Tables) -> None:
    warn_of(tables, replica.region)
    with replica.writing("start" if built_for.work is Work.START else "upkeep") as turn:
        active = turn.active
        if need(replica, turn) != built_for:
            return  # another replica was quicker, or things have changed again
        if built_for.work is Work.START and replica.outgrown:
            turn.head.origin = replica.outgrown.origin
            put_in_force(
                turn, keep(turn, StoredTables(tables, built_for.key, active.learnt), "start")
            )
        elif built_for.work is Work.FIT:
            fitted = keep(turn, active._replace(tables=tables), "fit")
            earlier = versions.predecessor(turn.connection, replica.name, active.version or 0)
            versions.amend(turn.connection, replica.name, fitted.version, replaced=earlier)
            switch(turn, fitted)
        else:
            tables = succeeding(tables, active.tables)
            stand_in = StoredTables(tables, built_for.key, active.learnt, active.standing)
            switch(turn, keep(turn, stand_in, "change"))


def warn_of(tables: Tables, region: Region) -> None:
    for warning in tables.warnings:
        logger.warning(warning)
    tables.note_ignored_rota(region, [region.settings.policy.name])


def keep(turn: WritingTurn, stored: StoredTables, source: str) -> StoredTables:
    return versions.add_version(turn.connection, turn.head.region, stored, source)


def switch(
    turn: WritingTurn, stored: StoredTables, amendments: Amendments | None = None
) -> Outcome:
    """Put a version in force, together with the moves that it calls for."""
    if stored.version != turn.head.version:
        turn.note("tables changed", f"to version {stored.version}")
    return turn.renew(active=stored, amendments=amendments)


def put_in_force(turn: WritingTurn, stored: StoredTables) -> None:
    """As the new standing version, from which a roll-back leads to the present one."""
    if (standing := turn.active.standing) != stored.version:
        versions.amend(turn.connection, turn.head.region, stored.version, replaced=standing)
    switch(turn, stored)


def require_usable(tables: Tables, region: Region) -> None:
    tables.require_fit(region)
    policy = region.settings.policy
    if _lacks_levels(tables, policy):
        raise InputError(
            f"the tables have no levels, and the policy {policy.name!r} needs them; "
            "run `moveup build`, or choose another policy"
        )


def _lacks_levels(tables: Tables, policy: PolicySettings) -> bool:
    needed = policy.kind.follows_table and policy.threshold != 0
    return needed and not all(table.levels for table in tables.tables)


def upload(replica: Replica, tables: Tables, actor: str) -> None:
    with replica.writing(actor) as turn:
        lasting = turn.amendments.lasting
        try:
            require_usable(tables, lasting.applied_to(replica.region))
        except InputError as error:
            raise Refused("tables", error.cause) from None
        stored = StoredTables(tables, lasting.tables_key, turn.active.learnt)
        put_in_force(turn, keep(turn, stored, "upload"))


def pin(replica: Replica, version: int | None, actor: str) -> None:
    """Put a version in force and keep builds from replacing it. None lifts the pin."""
    with replica.writing(actor) as turn:
        if version is not None and version != turn.head.version:
            put_in_force(turn, _chosen(replica, turn, version))
        turn.head.pinned = version is not None
        action = "tables pinned" if turn.head.pinned else "tables unpinned"
        turn.note(action, f"version {turn.head.version}")


def roll_back(replica: Replica, actor: str) -> None:
    with replica.writing(actor) as turn:
        earlier = versions.predecessor(turn.connection, replica.name, turn.active.standing or 0)
        if earlier is None:
            raise Declined("no other tables were in force before these")
        switch(turn, _chosen(replica, turn, earlier))


def overview(replica: Replica) -> Versions:
    with replica.database.reading() as connection:
        head = log.read_head(connection, replica.name)
        return Versions(
            active=head.version or 0,
            pinned=head.pinned,
            versions=versions.list_versions(connection, replica.name),
            builds=recent_builds(connection, replica.name),
        )


def _read(turn: Turn, version: int) -> StoredTables:
    stored = versions.read_version(turn.connection, turn.head.region, version)
    if stored is None:
        raise NotFound(f"there is no version {version} of the tables")
    return stored


def _chosen(replica: Replica, turn: WritingTurn, version: int) -> StoredTables:
    """A version that a person chooses is a standing one, and right for the settings in force."""
    stored, lasting = _read(turn, version), turn.amendments.lasting
    try:
        require_usable(stored.tables, lasting.applied_to(replica.region))
    except InputError as error:
        cause = f"version {version} was made for other sites, periods or policies: {error.cause}"
        raise Declined(cause) from None
    marks = {"made_for": lasting.tables_key, "follows": None}
    versions.amend(turn.connection, replica.name, version, **marks)
    return stored._replace(made_for=lasting.tables_key, follows=None)
