"""Expected values come from CloudEvents' HTTP binding and JSON format."""

import base64
import json
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.settings.service import FeedSettings
from moveup_service.engine import Refused
from moveup_service.feed.cloud_events import from_headers
from moveup_service.feed.reader import FeedReader
from tests.service.kit import ok

OUTER = {"specversion": "1.0", "type": "unit", "source": "/cad", "id": "1", "subject": "M7"}
OUTER |= {"time": "2026-03-02T12:00:00Z"}
HEADERS = {f"ce-{name}": value for name, value in OUTER.items()}
DATA = {"status": "dispatched"}


def encoded(data):
    return base64.b64encode(json.dumps(data).encode()).decode()


def read(document, headers=None, **settings):
    reader = FeedReader(FeedSettings(**settings))
    return reader.events(json.dumps(document).encode(), headers or {}, dict)


@pytest.mark.parametrize(
    "content_type, body",
    [
        ("application/cloudevents+json", OUTER | {"data": DATA}),
        ("Application/CloudEvents+JSON; charset=utf-8", OUTER | {"data_base64": encoded(DATA)}),
        ("application/cloudevents-batch+json", [OUTER | {"data": DATA, "data_base64": None}]),
        ("application/json", OUTER | {"data": DATA | {"unit": None}}),
        ("application/json", DATA),
        ("application/vnd.cad+json", DATA),
    ],
)
def test_every_mode_gives_the_same_event_whatever_headers_come_with_it(
    start, sqlite, content_type, body
):
    api, headers = start(sqlite), HEADERS | {"content-type": content_type}
    api.tell(api.event("M7"))
    answer = ok(api.post("/v1/events", content=json.dumps(body), headers=headers))
    assert (answer["level"], answer["warnings"]) == (0, [])
    assert api.tell(OUTER | {"data": DATA})["duplicates"] == 1


def test_the_headers_are_not_read_in_the_other_modes(start, sqlite):
    api = start(sqlite)
    for kind, body, status in (
        ("cloudevents-batch+json", [], 200),
        ("cloudevents+json", DATA, 422),
        ("cloudevents+avro", DATA, 415),
    ):
        headers = HEADERS | {"content-type": f"application/{kind}"}
        assert api.post("/v1/events", json=body, headers=headers).status_code == status


@pytest.mark.parametrize(
    "value, text",
    [
        ("Euro%20%e2%82%AC%20%F0%9F%98%80", "Euro € 😀"),
        ('"M 7"', "M 7"),
        (r'"say \"7\" \\"', 'say "7" \\'),
        ('M" "7', "M 7"),
        ("%22M7%22", '"M7"'),
        ("%2541+", "%41+"),
        ("Köln".encode().decode("latin-1"), "Köln"),
    ],
)
def test_a_header_is_unquoted_and_then_decoded_once(value, text):
    assert from_headers({"ce-subject": value}, {})["subject"] == text


@given(st.text('aZ7 %+"\\\n,é€😀'))
def test_any_text_survives_a_header(text):
    assert from_headers({"ce-subject": quote(text)}, {})["subject"] == text


@pytest.mark.parametrize("value", ["%C0%A0", "M%FF", '"M7', "K\xf6ln"])
def test_a_header_that_cannot_be_decoded_is_refused(value):
    with pytest.raises(Refused) as refused:
        read(DATA, HEADERS | {"ce-subject": value})
    assert refused.value.field == "ce-subject"


@pytest.mark.parametrize(
    "fault",
    [{"data_base64": each} for each in ("no base64!", "é", 7, "bm8gSlNPTg==", "/////w==")]
    + [{"data_base64": encoded(DATA), "data": DATA}],
)
def test_bad_base64_data_is_refused_at_its_place_unless_it_is_another_vehicles(fault):
    events = [OUTER | {"data": DATA}, OUTER | {"subject": "E1"} | fault]
    with pytest.raises(Refused) as refused:
        read(events)
    assert (refused.value.field, refused.value.index) == ("data_base64", 1)
    assert read(events, units=r"M\d").ignored == [1]


def test_the_unit_inside_base64_data_is_the_one_that_is_filtered():
    event = OUTER | {"subject": "status", "data_base64": encoded(DATA | {"unit": "M8"})}
    assert read(event, units=r"M\d").events[0][1].unit == "M8"
