"""Every version of a region's tables."""

import time

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import Version
from moveup_contracts.wire.base import utc
from moveup_service.store.schema import versions


def add_version(connection: Connection, region: str, tables: Tables, source: str) -> int:
    """The caller holds the region's lock."""
    last = select(func.max(versions.c.version)).where(versions.c.region == region)
    version = (connection.scalar(last) or 0) + 1
    row = {"created_s": time.time(), "source": source, "document": tables.model_dump_json()}
    connection.execute(insert(versions), {"region": region, "version": version, **row})
    return version


def read_version(connection: Connection, region: str, version: int) -> Tables | None:
    document = connection.scalar(select(versions.c.document).where(_one(region, version)))
    return None if document is None else Tables.model_validate_json(document)


def created_s(connection: Connection, region: str, version: int) -> float:
    return connection.scalars(select(versions.c.created_s).where(_one(region, version))).one()


def predecessor(connection: Connection, region: str, version: int) -> int | None:
    return connection.scalar(select(versions.c.replaced).where(_one(region, version)))


def set_predecessor(connection: Connection, region: str, version: int, replaced: int) -> None:
    connection.execute(update(versions).where(_one(region, version)).values(replaced=replaced))


def list_versions(connection: Connection, region: str) -> list[Version]:
    query = select(versions.c.version, versions.c.created_s, versions.c.source)
    rows = connection.execute(query.filter_by(region=region).order_by(versions.c.version.desc()))
    return [
        Version(version=number, created=utc(made_s), source=how) for number, made_s, how in rows
    ]


def _one(region: str, version: int) -> ColumnElement[bool]:
    return (versions.c.region == region) & (versions.c.version == version)
