"""Which unit to send."""

import pytest

from moveup_contracts.wire.base import utc
from tests.service.kit import NOON_S, ok

RULES = {
    "priorities": [{"name": "1", "needs": ["ALS"]}, {"name": "3", "codes": ["C"], "reserve": 2}],
    "fleet.classes": {"ALS": 4, "BLS": 4},
}


@pytest.fixture
def api(start, sqlite):
    started = start(sqlite, RULES, clock=None)
    fleet = [("A1", "ALS", 59), ("A2", "ALS", 8), ("B1", "BLS", 0)]
    started.tell(*(started.event(u, zone=zone, **{"class": kind}) for u, kind, zone in fleet))
    return started


def ask(api, **fields):
    scene = {"lat": api.region.zones.lat[0], "lon": api.region.zones.lon[0]}
    return api.post("/v1/dispatch", json=scene | fields)


def test_the_most_urgent_call_gets_the_quickest_allowed_unit_and_nothing_changes(api):
    before, region = api.read("/v1/state"), api.region
    units = ok(ask(api, priority=1))["units"]
    drives_s = region.periods[0].drive_s(region.zones.node[[8, 59]], region.zones.node[:1])[:, 0]
    assert [unit["unit"] for unit in units] == ["A2", "A1"]
    assert [unit["eta_s"] for unit in units] == pytest.approx(drives_s, abs=61)
    assert api.read("/v1/state") == before


def test_a_call_waits_for_its_reserve(api):
    assert len(ok(ask(api, priority="c"))["units"]) == 3
    api.tell(api.event("A1", "dispatched"))
    assert ok(ask(api, priority="c"))["units"] == []


def test_the_wait_so_far_counts_whenever_the_call_is_said_to_be(api):
    for time_s in (NOON_S, NOON_S - 86_400):
        fresh, old = (
            ok(ask(api, time=utc(time_s).isoformat(), received=utc(time_s - ago_s).isoformat()))
            for ago_s in (0, 900)
        )
        assert (fresh["units"][0]["on_time"], old["units"][0]["on_time"]) == (1, 0)


def test_an_unknown_priority_is_the_most_urgent_and_nonsense_is_refused(api):
    answer = ok(ask(api, priority="9"))
    assert (answer["priority"], "'9' is unknown" in answer["warnings"][0]) == ("1", True)
    assert "outside" in ask(api, lat=0, lon=0).json()["detail"]
    assert "received" in ask(api, received=utc(NOON_S + 3_600).isoformat()).json()["detail"]
