"""Every version of a region's tables."""

import time
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import Version
from moveup_contracts.wire.base import utc
from moveup_service.learnt import Learnt
from moveup_service.store.schema import versions


class StoredTables(NamedTuple):
    tables: Tables
    made_for: str = ""  # the `tables_key` of the amendments
    learnt: Learnt | None = None
    follows: int | None = None  # the version that it stands in for
    version: int | None = None  # None until it is stored

    @property
    def standing(self) -> int | None:
        return self.follows or self.version


def add_version(
    connection: Connection, region: str, stored: StoredTables, source: str
) -> StoredTables:
    """The caller holds the region's lock."""
    last = select(func.max(versions.c.version)).where(versions.c.region == region)
    stored = stored._replace(version=(connection.scalar(last) or 0) + 1)
    row = {"region": region, "created_s": time.time(), "source": source, **stored._asdict()}
    row["document"] = stored.tables.model_dump_json()
    row["learnt"] = stored.learnt and stored.learnt.model_dump_json()
    connection.execute(insert(versions), row)
    return stored


def read_version(connection: Connection, region: str, version: int) -> StoredTables | None:
    row = connection.execute(select(versions).where(_one(region, version))).first()
    if row is None:
        return None
    learnt = Learnt.model_validate_json(row.learnt) if row.learnt else None
    tables = Tables.model_validate_json(row.document)
    return StoredTables(tables, row.made_for, learnt, row.follows, row.version)


def last_from(connection: Connection, region: str, source: str) -> StoredTables | None:
    last = select(func.max(versions.c.version)).filter_by(region=region, source=source)
    return read_version(connection, region, connection.scalar(last) or 0)


def created_s(connection: Connection, region: str, version: int) -> float:
    return connection.scalars(select(versions.c.created_s).where(_one(region, version))).one()


def predecessor(connection: Connection, region: str, version: int) -> int | None:
    return connection.scalar(select(versions.c.replaced).where(_one(region, version)))


def amend(connection: Connection, region: str, version: int | None, **values: object) -> None:
    connection.execute(update(versions).where(_one(region, version or 0)).values(**values))


def list_versions(connection: Connection, region: str) -> list[Version]:
    query = select(versions.c.version, versions.c.created_s, versions.c.source)
    rows = connection.execute(query.filter_by(region=region).order_by(versions.c.version.desc()))
    return [
        Version(version=number, created=utc(made_s), source=how) for number, made_s, how in rows
    ]


def _one(region: str, version: int) -> ColumnElement[bool]:
    return (versions.c.region == region) & (versions.c.version == version)
