"""Expected values follow the descriptions in NENA-STA-021.1b, tables 3-9 and 3-10."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.events import Status
from moveup_contracts.settings.service import FeedSettings
from moveup_service.feed import eido
from moveup_service.feed.codes import codes_of
from moveup_service.store.history import logged

REGISTRY = """AcknowledgedTransmission AlternateLocation Arrived Assigned AssignmentCancelled
BacktoAssignedArea Backup Break CheckedIn Cleared COP_or_POP Court CoveringAlternateArea Delayed
Departed Dispatched EnRoute EquipmentIssues Event Hospital InService Investigation Location Meal
Meeting OffDuty OnDuty OnScene OutofService PatientContact Post ResponderInitiatedEvent RollCall
Roster ShiftPending Staging Station TrafficStop Training Transporting Unmanned"""
WORDS = REGISTRY.split()


def meaning(primary, secondary, was="available", **statuses):
    codes = codes_of(FeedSettings(preset="eido", statuses=statuses))
    return codes.status(primary, secondary, lambda: Status(was))


def test_the_whole_registry_is_known():
    assert all(map(eido.is_word, WORDS))


@pytest.mark.parametrize(
    "was, secondary, expected",
    [
        ("available", "", "dispatched"),
        ("on_break", "Assigned", "dispatched"),
        ("available", "Dispatched Station", "dispatched"),
        ("dispatched", "Arrived Staging", "dispatched"),
        ("dispatched", "EnRoute Location", "dispatched"),
        ("dispatched", "Arrived", "on_scene"),
        ("dispatched", "Dispatched EnRoute OnScene", "on_scene"),
        ("dispatched", "OnScene Hospital", "on_scene"),
        ("on_scene", "CheckedIn", "on_scene"),
        ("on_scene", "SomethingLocal", "on_scene"),
        ("on_scene", "Transporting Hospital", "transporting"),
        ("on_scene", "EnRoute Hospital", "transporting"),
        ("on_scene", "Departed Hospital", "transporting"),
        ("on_scene", "EnRoute AlternateLocation", "transporting"),
        ("transporting", "Delayed", "transporting"),
        ("transporting", "Hospital", "at_hospital"),
        ("transporting", "Hospital Arrived", "at_hospital"),
        ("transporting", "Arrived", "at_hospital"),
        ("at_hospital", "Cleared Hospital", "out_of_service"),
        ("at_hospital", "Dispatched", "dispatched"),
        ("available", "Meal Station", "on_break"),
        ("available", "EnRoute Training", "out_of_service"),
        ("available", "Arrived Station", "out_of_service"),
        ("available", "Station OffDuty", "off_duty"),
        ("off_duty", "Roster", "off_duty"),
    ],
)
def test_secondary_statuses_tell_what_a_busy_unit_does(was, secondary, expected):
    assert meaning("NotAvailable", secondary.split(), was) == expected
    assert meaning("NOT AVAILABLE", secondary.upper().split()[::-1], was) == expected


@given(st.lists(st.sampled_from(WORDS), max_size=4), st.sampled_from(Status))
def test_the_primary_status_says_whether_a_unit_is_free(secondary, was):
    assert meaning("NotAvailable", secondary, was) not in (Status.AVAILABLE, None)
    gone = bool({"OffDuty", "Roster", "OutofService", "Unmanned"} & set(secondary))
    for primary in ("Available", "ConditionallyAvailable"):
        assert (meaning(primary, secondary, was) is Status.AVAILABLE) != gone


def test_the_settings_outweigh_the_registry():
    assert meaning("ConditionallyAvailable", ["Meal"], Meal="on_break") == "on_break"
    assert meaning("NotAvailable", ["Post"], "on_scene", Post="ignore") == "on_scene"
    busy = {"ConditionallyAvailable": "dispatched"}
    assert meaning("ConditionallyAvailable", ["OnScene"], **busy) == "on_scene"


def test_a_call_reaches_the_log_with_its_times(start, sqlite, clock, region):
    api = start(sqlite, {"feed.preset": "eido"})
    busy = ["Dispatched", "OnScene", ["CheckedIn"], ["Transporting", "Hospital"], ["Arrived"]]
    for secondary in busy:
        api.tell(api.event("A", "NotAvailable", secondary_status=secondary))
        clock.now_s += 300
    api.tell(api.event("A", "Available", secondary_status="Cleared"))
    with logged(sqlite, region) as log:
        calls = log.calls()
    assert (len(calls), dict(calls.skipped)) == (1, {})
    assert (calls.on_scene_s[0], calls.handover_s[0]) == (600, 300)
    refused = api.post("/v1/events", json=api.event("A", "Available", secondary_status=[{}]))
    assert refused.json()["errors"][0]["field"] == "secondary_status"
