"""Who is building, and how each build ended. A row is the lock that replicas share."""

import time

from sqlalchemy import Connection, Row, select, update

from moveup_contracts.wire.admin import Build, BuildOutcome
from moveup_contracts.wire.base import utc
from moveup_service.store.database import insert_new
from moveup_service.store.schema import builds

LEASE_S = 60
"""A build that gives no sign of life for this long died with its replica."""

_MAX_ATTEMPTS = 3
_RUNNING = BuildOutcome.RUNNING.value


def claim(connection: Connection, region: str, build_id: str) -> bool:
    """Take a build that is new or was cut short. The caller holds the region's lock."""
    now_s = time.time()
    running = select(builds).filter_by(region=region, outcome=_RUNNING)
    abandoned = connection.execute(running).all()
    if any(row.alive_s > now_s - LEASE_S for row in abandoned):
        return False
    for row in abandoned:
        if row.id == build_id and row.attempts < _MAX_ATTEMPTS:
            amend(connection, region, build_id, alive_s=now_s, attempts=row.attempts + 1)
            return True
        failed = BuildOutcome.FAILED.value
        amend(connection, region, row.id, outcome=failed, detail="the service stopped during it")
    new = {"started_s": now_s, "alive_s": now_s, "attempts": 1, "outcome": _RUNNING}
    return insert_new(connection, builds, {"region": region, "id": build_id, **new})


def amend(connection: Connection, region: str, build_id: str, **values: object) -> None:
    connection.execute(update(builds).filter_by(region=region, id=build_id).values(**values))


def recent_builds(connection: Connection, region: str) -> list[Build]:
    query = select(builds).filter_by(region=region).order_by(builds.c.started_s.desc())
    return [_build(row) for row in connection.execute(query.limit(30))]


def _build(row: Row[tuple[object, ...]]) -> Build:
    return Build(
        id=row.id,
        started=utc(row.started_s),
        outcome=row.outcome,
        detail=row.detail,
        version=row.version,
    )
