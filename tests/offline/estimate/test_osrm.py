import json
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qs

import numpy as np
import pytest

import moveup
from moveup_contracts.errors import InputError
from moveup_contracts.progress import quiet
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.travel import osrm

EDGE_OF_MAP = 52.2
ISLAND_LON = 5.2


def car_s(origin, destination):
    """Going north takes longer than going south, so a transposed table shows."""
    (lon1, lat1), (lon2, lat2) = origin, destination
    if (lon1 > ISLAND_LON) != (lon2 > ISLAND_LON):
        return None
    return 6_000 * abs(lon2 - lon1) + 9_000 * abs(lat2 - lat1) + 1_000 * (lat2 - lat1)


class Table(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        status, body = self.server.canned.pop(0) if self.server.canned else self.table()
        if status == 414 and self.server.hangs_up:
            return
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def table(self):
        path, query = self.path.split("?")
        pairs = path.removeprefix("/table/v1/driving/").split(";")
        places = [
            (lon, min(lat, EDGE_OF_MAP)) for lon, lat in (map(float, p.split(",")) for p in pairs)
        ]
        if len(self.path) > self.server.longest_path:
            return 414, "<html>Request-URI Too Large</html>"
        if any(lon < 0 for lon, _ in places):
            message = "Could not find a matching segment for coordinate 0"  # wrong, as in version 5
            return 400, json.dumps({"code": "NoSegment", "message": message})
        if len(places) > self.server.most_places:
            return 400, json.dumps({"code": "TooBig", "message": "Too many table coordinates"})
        sources, targets = (
            [places[int(at)] for at in parse_qs(query)[side][0].split(";")]
            for side in ("sources", "destinations")
        )
        durations = [[car_s(source, target) for target in targets] for source in sources]
        waypoints = [{"location": source} for source in sources]
        return 200, json.dumps({"code": "Ok", "durations": durations, "sources": waypoints})

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "_PAUSES_S", (0.001, 0.001))
    with HTTPServer(("127.0.0.1", 0), Table) as mock:
        mock.asked, mock.canned, mock.most_places = 0, [], 100
        mock.longest_path, mock.hangs_up = 8_192, False
        mock.url = f"http://127.0.0.1:{mock.server_port}"
        Thread(target=mock.serve_forever, args=[0.01]).start()
        yield mock
        mock.shutdown()


@pytest.mark.parametrize(
    ("most_places", "longest_path", "hangs_up"),
    [(100, 8_192, False), (30, 8_192, False), (99, 1_024, False), (99, 1_024, True)],
)
def test_a_large_table_is_asked_in_blocks_that_the_server_takes(
    server, most_places, longest_path, hangs_up
):
    server.longest_path, server.hangs_up = longest_path, hangs_up
    server.most_places, server.canned = most_places, [(503, "busy")]
    lat, lon = np.random.default_rng(0).uniform((52, 5), (52.1, 5.1), (110, 2)).round(6).T
    places = list(zip(lon, lat, strict=True))
    expected = np.array([[car_s(a, b) for b in places] for a in places])
    assert osrm.ask_osrm(server.url, lat, lon, quiet).seconds == pytest.approx(expected, abs=0.01)
    assert most_places < 100 or server.asked == 1 + 9


def test_no_route_and_off_the_map_are_reported_and_never_zero(init, server, tmp_path):
    zones = "id,lat,lon,demand\nnear,52,5,1\nisle,52,5.3,1\noff,52.4,5,1\n"
    ran = init("--osrm", server.url, zones=zones)
    assert "no site reaches zone isle, off" in ran.err
    with pytest.warns(match="no route"):
        region = moveup.load(tmp_path / "out")
    from_west_s = region.travel.between(region.sites.node, region.zones.node)[0]
    assert from_west_s == pytest.approx([600 * 0.9, NO_ROUTE_S, NO_ROUTE_S], abs=0.1)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(500, "")] * 3, "answers 500"),
        ([(414, "")], "414"),
        ([(200, "<html>")], "not with a table"),
        ([(400, '{"code": "InvalidQuery", "message": "malformed"}')], "InvalidQuery: malformed"),
        ([(200, '{"code": "Ok", "durations": [[1, 2]]}')], "wrong shape"),
    ],
)
def test_a_server_that_fails_is_named_without_its_password(server, answers, message):
    server.canned = list(answers)
    with pytest.raises(InputError, match=message) as raised:
        osrm.ask_osrm(server.url.replace("//", "//me:secret@"), np.ones(1), np.ones(1), quiet)
    assert "secret" not in str(raised.value)


def test_a_server_that_hangs_up_on_the_smallest_block_is_given_up(server):
    server.longest_path, server.hangs_up = 0, True
    with pytest.raises(InputError, match="cannot be reached"):
        osrm.ask_osrm(server.url, np.ones(4), np.ones(4), quiet)
    assert server.asked == 3 * 3  # three tries each with 4, 2 and 1 origins


def test_an_address_without_a_scheme_is_refused():
    with pytest.raises(InputError, match="--osrm takes"):
        osrm.ask_osrm("roads.osm", np.ones(1), np.ones(1), quiet)


def test_a_zero_between_distant_places_is_no_route_and_between_near_ones_stays(server):
    server.canned = [
        (200, json.dumps({"code": "Ok", "durations": [[0, 0, 0], [0, 0, 70], [80] * 3]}))
    ]
    lat, labels = np.array([52, 52.0005, 52.01]), ["a", "b", "c"]
    with pytest.warns(match="0 for 1 pairs that lie far apart, such as a to c"):
        seconds = osrm.ask_osrm(server.url, lat, np.full(3, 5.0), quiet, labels).seconds
    assert seconds[0].tolist() == [0, 0, np.inf]


def test_a_place_with_no_road_is_named(server):
    with pytest.raises(InputError, match=r"no road near lost \(52.000000, -5.000000\)"):
        osrm.ask_osrm(server.url, np.full(2, 52.0), np.array([5.0, -5]), quiet, ["found", "lost"])
