"""The source of format_1.sql: `python -m tests.service.make_format_1`.

Once there is a later format, that file stays as it is, and the new one gets a file of its own.
"""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from moveup.api.serve import service_for
from moveup_contracts.events import Event, Status
from moveup_contracts.tables import Table, Tables
from moveup_replay.generated_region import generated_region
from moveup_service.store import builds, log, outbox
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token
from tests.service.kit import NOON_S, SECRET, Clock

FILE = Path(__file__).with_name("format_1.sql")
REGION = generated_region(zones=20, sites=3, units=2)
TABLES = Tables(tables=[Table(period="all", levels=[["S1"], ["S1", "S2"]], homes=["S1", "S2"])])


def _fill(database):
    """Put a row in every table."""
    region = REGION.changed({"webhooks": [{"url": "http://127.0.0.1/hook", "secret": SECRET}]})
    service = service_for(region, database, TABLES, clock=Clock())
    position = REGION.zones.lat.item(19), REGION.zones.lon.item(19)
    service.take([("e-1", Event("A", NOON_S, Status.AVAILABLE, *position))], "cad")
    service.answer("m-1", True, "desk", "on its way")
    with service.replica.writing() as turn:
        log.save_snapshot(turn.connection, service.replica.head, turn.engine.dump())
        builds.claim(turn.connection, turn.head.region, "2026-03-02")
        outbox.set_standing(turn.connection, service.replica.queues[0], disabled=True)
    service.take([("e-2", Event("B", NOON_S, Status.AVAILABLE, *position, home="S2"))], "cad")
    service.take([("e-3", Event("B", NOON_S, Status.DISPATCHED))], "cad")
    create_token(database, Role.DISPATCHER, "desk")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        with opened(Path(folder, "first.db")) as database:
            _fill(database)
        with closing(sqlite3.connect(Path(folder, "first.db"))) as connection:
            FILE.write_text("\n".join(connection.iterdump()) + "\n", encoding="utf-8")
