"""Position fixes are forgotten early."""

import random

import numpy as np
import pytest
from sqlalchemy import func, select

from moveup_contracts.events import Event, Status
from moveup_contracts.week import DAY_S
from moveup_service.store import fix_retention, log, schema
from moveup_service.store.fix_retention import FixThinner
from moveup_service.store.history import logged

CYCLE = [Status.DISPATCHED, Status.ON_SCENE, Status.TRANSPORTING, Status.AVAILABLE]


def count(service):
    with service.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(schema.events))


def thin(service, now_s):
    thinner = FixThinner(service.database, service.region)
    while thinner.thin_some(now_s):
        pass


def drive(service, clock, steps):
    """Statuses without a position among fixes, of which some are late or nowhere."""
    choose, zones, statuses = random.Random(4), service.region.zones, {"A": 0, "B": 0}
    for step in range(steps):
        clock.now_s += 100
        events = []
        for unit in choose.choices("AB", k=12):
            zone, time_s = choose.randrange(60), clock.now_s - choose.choice([0, 0, 0, 150])
            position = choose.choice([(zones.lat.item(zone), zones.lon.item(zone))] * 4 + [(0, 0)])
            events.append(Event(unit, time_s, None, *position))
            if choose.random() < 0.1:
                events.append(Event(unit, clock.now_s, CYCLE[statuses[unit] % 4]))
                statuses[unit] += 1
        service.take([(f"{clock.now_s} {step} {at}", e) for at, e in enumerate(events)], "cad")
    return sum(statuses.values())


def test_old_fixes_go_and_the_calls_stay_as_they_were(api, db, clock, monkeypatch):
    monkeypatch.setattr(fix_retention, "_ROWS_AT_A_TIME", 20)
    service = api.service
    statuses = drive(service, clock, 40)
    with logged(db, api.region) as history:
        before, rows = history.calls(), count(service)
    thin(service, clock.now_s + 6 * DAY_S)
    assert count(service) == rows
    thin(service, clock.now_s + 8 * DAY_S)
    assert count(service) <= 3 * statuses + 4 < rows / 3
    with logged(db, api.region) as history:
        after = history.calls()
    assert len(before) > 5
    for column in ("time_s", "lat", "response_s", "on_scene_s"):
        np.testing.assert_array_equal(getattr(after, column), getattr(before, column))


@pytest.mark.parametrize("settings", [{}, {"service.fix_retention_days": 2}])
def test_an_older_log_keeps_its_fixes_until_a_retention_is_set(start, sqlite, clock, settings):
    service = start(sqlite, settings).service
    with service.database.writing() as connection:
        log.amend_region(connection, service.replica.name, fix_days=None)  # as migrated
    drive(service, clock, 3)
    rows = count(service)
    thin(service, clock.now_s + 30 * DAY_S)
    assert (count(service) < rows) == bool(settings)
