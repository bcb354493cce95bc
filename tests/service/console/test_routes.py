"""The console's server side, without a browser."""

import pytest

from moveup_contracts.errors import InputError
from moveup_service.console.labels import labels
from tests.service.console.room import county

ORDERS = {
    "post": {"unit": "A1", "site": "S1"},
    "hold": {"unit": "A1", "hold": True},
    "status": {"unit": "A1", "status": "on_break"},
    "shift": {"paused": True},
}


def test_reading_takes_a_token_and_ordering_a_dispatchers(room):
    room.park("A1", 1)
    before = room.unit("A1")
    for path in ("map", "picture", "preview?unit=A1&site=S1"):
        assert room.ask(f"/v1/console/{path}", token="wrong").status_code == 401
    for role in ("viewer", "cad"):
        token = room.token(role)
        assert not room.ask("/v1/console/picture", token=token).json()["may_act"]
        for path, order in ORDERS.items():
            assert room.ask(f"/v1/console/{path}", order, token).status_code == 403
    assert room.unit("A1") == before


def test_impossible_orders_are_refused_with_their_cause(room):
    room.park("A1", 1)
    room.dispatch("A1")
    for path, order, status, cause in [
        ("post", ORDERS["post"], 422, "not free"),
        ("hold", {"unit": "B9", "hold": True}, 422, "B9"),
        ("status", {"unit": "A1", "status": "available", "site": "S99"}, 422, "S99"),
        ("status", {"unit": "A1", "status": "asleep"}, 422, "status"),
        ("preview?unit=A1&site=S1", None, 422, "not free"),
        ("shift", {"speed": 0}, 422, "speed"),
        ("shift", ORDERS["shift"], 404, "not a simulated shift"),
    ]:
        answer = room.ask(f"/v1/console/{path}", order)
        assert (answer.status_code, cause in answer.text) == (status, True), answer.text


def test_orders_by_hand_are_logged_by_name_and_do_not_hide_a_silent_feed(room):
    room.park("A1", 1)
    room.now_s += 700
    token = room.token(name="Desk 7")
    for path in ("post", "hold", "status"):
        assert room.ask(f"/v1/console/{path}", ORDERS[path], token).status_code == 200
    logged = {(each["action"], each["by"]) for each in room.ask("/v1/actions").json()["actions"]}
    assert {("post", "Desk 7"), ("hold", "Desk 7")} <= logged
    assert room.ask("/v1/console/picture").json()["feed_silent"]


def test_the_page_has_a_strict_policy_and_only_its_own_files_are_served(room):
    policy = room.ask("/").headers["Content-Security-Policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'") and sources == {"'none'", "'self'"}
    assert "Leaflet" in room.ask("/console/leaflet.js").text
    assert room.ask("/console/%2E%2E/page.py").status_code == 404


@pytest.mark.parametrize(
    "tiles",
    [
        "tiles.example.org/{z}/{x}/{y}.png",
        "https://tiles.example.org/map.png",
        "https://tiles.example.org/{z}/{x}/{y}.png?key={key}",
        "https://tiles.example.org;script-src/{z}/{x}/{y}.png",
    ],
)
def test_a_tile_address_that_cannot_work_is_refused(tiles):
    with pytest.raises(InputError, match=r"console\.tiles"):
        county(console__tiles=tiles)


def test_labels_drop_a_shared_start_and_stay_distinct():
    names = [f"San Francisco Fire Station {n}" for n in (1, 2, 3, 4)]
    names += ["Station 4", "Lower Merion Township Depot", "Zeist", "Zeist"]
    assert labels("abcdefgh", names) == [
        *("Station 1", "Station 2", "Station 3", "San Francisco Fire Station 4", "Station 4"),
        *("Lower Merion Township Depot", "Zeist (g)", "Zeist (h)"),
    ]
    towns = ["Botany", "Howick", "New Lynn", "St Heliers"]
    assert labels("abcd", [f"St John {town}" for town in towns]) == towns
