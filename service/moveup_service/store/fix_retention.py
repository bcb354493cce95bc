"""Forgetting position fixes early. They are nearly all of a log, and few of them matter later."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf
from typing import Any

from sqlalchemy import Row, bindparam, delete, select

from moveup_contracts.region import Region
from moveup_contracts.week import DAY_S
from moveup_service.engine import NOWHERE, RegionMap
from moveup_service.store import log
from moveup_service.store.database import Database
from moveup_service.store.prepared_statements import Prepared
from moveup_service.store.schema import events

_ROWS_AT_A_TIME = 500
_MORE_THAN_A_FIX = ("status", "site", "home", "shift_end_s", "unit_class", "call", "priority")
_DELETE = Prepared(
    delete(events).where(
        *(events.c[key] == bindparam(key) for key in ("region", "seq", "position"))
    )
)


class FixThinner:
    """Keeps each unit's last fix before a status, and its first usable one after it.

    Those place a scene, and say where a unit was when it was sent. What this forgets at a restart,
    or when another replica has gone on, only makes it keep a few more.
    """

    def __init__(self, database: Database, region: Region) -> None:
        self._database, self._region = database, region
        self._name, self._days = region.settings.name, region.settings.service.fix_retention_days
        self._seq = 0
        self._last: dict[str, Row[Any]] = {}  # needless, if another fix follows
        self._unplaced_s: dict[str, float | None] = {}  # the time of a status that awaits a fix

    @cached_property
    def _region_map(self) -> RegionMap:
        return RegionMap(self._region)

    def thin_some(self, now_s: float) -> bool:
        """True if there may be more to do."""
        with self._database.writing() as connection:
            days = self._days or log.region_value(connection, self._name, "fix_days")
            if days is None:
                return False
            seq = log.region_value(connection, self._name, "thinned_seq")
            if seq != self._seq:
                self._last, self._unplaced_s = {}, {}
            later = select(events).where(events.c.region == self._name, events.c.seq > seq)
            later = later.order_by(events.c.seq, events.c.position)
            some = connection.execute(later.limit(_ROWS_AT_A_TIME)).all()
            self._seq = max(
                (r.seq for r in some if r.received_s < now_s - days * DAY_S), default=seq
            )
            if self._seq == seq:
                return False
            rows = connection.execute(later.where(events.c.seq <= self._seq)).all()
            _DELETE.run(connection, [row._asdict() for row in self._needless(rows)])
            log.amend_region(connection, self._name, thinned_seq=self._seq)
        return True

    def _needless(self, rows: Sequence[Row[Any]]) -> Iterator[Row[Any]]:
        for row in rows:
            if row.status is not None:
                self._last.pop(row.unit, None)
                self._unplaced_s[row.unit] = row.time_s
            if row.lat is None:
                continue
            if earlier := self._last.pop(row.unit, None):
                yield earlier
            status_s = self._unplaced_s.get(row.unit, -inf)
            if (
                status_s is not None
                and row.time_s >= status_s
                and self._region_map.node_of(row.lat, row.lon) != NOWHERE
            ):
                self._unplaced_s[row.unit] = None
            elif all(getattr(row, field) is None for field in _MORE_THAN_A_FIX):
                self._last[row.unit] = row
