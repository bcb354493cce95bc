import gzip
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

import moveup
from moveup_contracts.geo import distance_m
from moveup_contracts.progress import quiet
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.travel.network import over_roads, roads_around
from moveup_offline.estimate.travel.osm import read_roads
from tests.streets import osm_text, roads_of

# A square of 1 to 4 with sides of about 2 km, and an island of 5 and 6.
POINTS = {
    1: (52, 5),
    2: (52, 5.03),
    3: (52.02, 5.03),
    4: (52.02, 5),
    5: (52.06, 5),
    6: (52.06, 5.03),
}
POINTS |= {7: (52.001, 5.01), 8: (52.001, 5.011)}
AT_10_MS = TravelSettings(road_kmh={"primary": 36, "motorway": 36})
RING = ([2, 3, 4, 1], {})


def osm(*ways):
    return osm_text(POINTS, ways)


def length_m(*nodes):
    lat, lon = np.array([POINTS[node] for node in nodes]).T
    return distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()


def routed(folder, ways, positions, settings=AT_10_MS):
    path = folder / "roads"
    path.write_bytes(gzip.compress(osm(*ways).encode()))
    return over_roads(read_roads(path, settings, quiet), *np.array(positions).T, quiet)


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"oneway": "-1"}, False, True),
        ({"access": "no"}, False, False),
    ],
)
def test_a_route_goes_round_where_it_may_not_go_straight(tmp_path, tags, there, back):
    seconds = routed(tmp_path, [([1, 2], tags), RING], [POINTS[1], POINTS[2]]).seconds
    expected_m = [length_m(1, 2) if direct else length_m(2, 3, 4, 1) for direct in (there, back)]
    assert [seconds[0, 1], seconds[1, 0]] == pytest.approx(np.array(expected_m) / 10, rel=1e-4)


def test_a_speed_limit_in_miles_sets_the_speed(tmp_path):
    ways = [([1, 2], {"maxspeed": "30 mph"})]
    seconds = routed(tmp_path, ways, [POINTS[1], POINTS[2]], TravelSettings()).seconds
    assert seconds[0, 1] == pytest.approx(length_m(1, 2) / (0.95 * 30 * 0.447), rel=1e-3)


def test_a_place_joins_the_middle_of_a_road_and_not_a_stray_piece(tmp_path):
    result = routed(tmp_path, [([1, 2], {}), ([7, 8], {})], [POINTS[1], POINTS[7]])
    assert result.seconds[0, 1] == pytest.approx(length_m(1, 2) / 3 / 10, abs=5)
    assert result.snap_m[1] == pytest.approx(111, abs=12)


def test_a_way_breaks_off_where_the_extract_lacks_a_node(tmp_path):
    assert np.isinf(
        routed(tmp_path, [([1, 2, 99, 3, 4], {})], [POINTS[1], POINTS[4]]).seconds[0, 1]
    )


@given(st.lists(st.tuples(st.permutations(range(1, 7)), st.booleans()), max_size=3))
def test_routes_equal_floyd_warshall_on_the_plain_graph(tmp_path_factory, drawn):
    ways = [([1, 2, 3, 4, 5, 6, 1], True), *((nodes[:3], oneway) for nodes, oneway in drawn)]
    direct_s = np.zeros((6, 6))
    for nodes, oneway in ways:
        for a, b in pairwise(nodes):
            for tail, head in [(a, b)] if oneway else [(a, b), (b, a)]:
                direct_s[tail - 1, head - 1] = length_m(a, b) / 10
    tagged = [(nodes, {"oneway": "yes" if oneway else "no"}) for nodes, oneway in ways]
    result = routed(tmp_path_factory.mktemp("osm"), tagged, [POINTS[node] for node in range(1, 7)])
    assert result.seconds == pytest.approx(floyd_warshall(direct_s), rel=1e-4)


def test_an_island_has_no_route_and_is_reported(init, tmp_path):
    ran = init(
        roads=osm(([1, 2], {}), RING, ([5, 6], {})),
        zones="id,lat,lon,demand\nmain,52,5.03,1\nisle,52.06,5.01,1\n",
        sites="id,lat,lon\nA,52,5\n",
    )
    assert "no site reaches zone isle" in ran.err
    with pytest.warns(match="no route"):
        seconds = moveup.load(tmp_path / "out").travel.matrix_s
    assert seconds[1].tolist() == [NO_ROUTE_S, 0, NO_ROUTE_S, NO_ROUTE_S]
    assert ran.json["travel"]["no_route_pairs"] == 6


def test_roads_and_stations_alone_give_a_region_that_replays(init, cli, tmp_path):
    summary = init(roads=osm(([1, 2], {}), RING, ([5, 6], {})), sites="id,lat,lon\nA,52,5\n").json
    assert (summary["calls"], summary["travel"]["no_route_pairs"]) == (0, 0)
    assert cli("replay", tmp_path / "out", "--calls", 200, "--json").json["calls"] == 200


def test_roads_of_another_place_are_refused(init):
    ran = init(roads=osm(RING), zones="id,lat,lon,demand\nz,53,6,1\n", sites="id,lat,lon\nA,53,6\n")
    assert (ran.code, "do not cover the region" in ran.err) == (2, True)


def test_far_roads_are_left_out_unless_a_route_needs_them():
    # A fjord of 30 km lies between the two places, and a road goes on for 300 km from its head.
    points = [(60, 5), (60, 5.5), (60.02, 5.5), (60.02, 5), (60, 8), (60, 11)]
    roads = roads_of(points, [(way, 20, 20) for way in ([0, 1], [1, 2], [2, 3], [1, 4], [4, 5])])
    places = np.array([points[0], points[3]]).T
    kept = roads_around(roads, *places)
    assert "Street 4" not in kept.name
    assert (
        over_roads(kept, *places, quiet).seconds == over_roads(roads, *places, quiet).seconds
    ).all()
