import pickle
from dataclasses import replace

import numpy as np
import pytest

from moveup_contracts.geo import distance_m
from moveup_contracts.paths import STEPS, Paths
from tests.streets import grid, region_on, roads_of, scattered

# Round a bay: east at 5 m/s, and then north and west at 20 m/s. Each side is 2.2 km.
CORNERS = [(0, 0), (0, 0.02), (0.02, 0.02), (0.02, 0)]
BAY = roads_of(CORNERS, [([0, 1], 5, 5), ([1, 2, 3], 20, 20)])
IN_THE_BAY = (0.01, 0.001)


def test_a_unit_goes_round_by_the_road_and_by_time_not_distance():
    paths = Paths(region_on(BAY, CORNERS[:3], CORNERS[3:]))
    at = [paths.position_at(CORNERS[0], CORNERS[3], share) for share in (1 / 3, 2 / 3, 5 / 6)]
    assert np.array(at) == pytest.approx(np.array([(0, 0.01), CORNERS[1], CORNERS[2]]), abs=1e-6)
    # In time, the corners are at 0, 2/3, 5/6 and 1, so the nearest changes at 1/3, 3/4 and 11/12.
    nodes = [paths.node_at(0, 0, step) for step in (0, 5, 6, 11, 13, 14, 15)]
    assert nodes == [0, 0, 1, 1, 2, 2, 3]


def test_without_roads_it_goes_straight():
    region = region_on(BAY, [*CORNERS[:3], IN_THE_BAY], CORNERS[3:])
    paths = Paths(replace(region, travel=replace(region.travel, roads=None)))
    assert paths.position_at(CORNERS[0], CORNERS[3], 0.5) == (0.01, 0)
    assert (paths.node_at(0, 0, STEPS // 2), paths.road_line(*CORNERS[:2])) == (3, None)
    assert paths.position_at((0, 179.9), (0, -179.7), 0.5) == pytest.approx((0, -179.9))


@pytest.mark.filterwarnings("ignore:no route")
def test_where_no_road_leads_it_goes_straight():
    points = [*CORNERS, (0.05, 0), (0.05, 0.02)]
    roads = roads_of(points, [([0, 1, 2, 3], 9, 9), ([4, 5], 9, 9)])
    paths = Paths(region_on(roads, [points[0], points[4]], [points[3]]))
    assert paths.position_at(points[4], points[3], 0.5) == pytest.approx((0.035, 0))
    assert paths.nodes[1, 0].tolist() == [1] + [2] * STEPS  # the island is no place to wait


def test_a_route_crosses_the_date_line():
    points = [(0, 179.99), (0.01, 180), (0, -179.99)]
    paths = Paths(region_on(roads_of(points, [([0, 1, 2], 9, 9)]), points[:1], points[2:]))
    assert paths.position_at(points[0], points[2], 0.75) == pytest.approx((0.005, -179.995))


def test_a_short_drive_along_one_street_does_not_go_to_its_junction():
    paths = Paths(region_on(BAY, CORNERS[:3], CORNERS[3:]))
    for start, end in [(0.004, 0.008), (0.008, 0.004), (0.018, 0.012), (0.006, 0.014)]:
        lon = paths.road_line((0, start), (0, end)).lon
        assert abs(np.diff(lon)).sum() < abs(end - start) + 0.002


@pytest.mark.parametrize("seed", range(4))
def test_every_point_on_a_route_is_that_share_of_the_fastest_time_from_its_start(seed):
    roads, zones, sites = grid(seed), scattered(seed, 6), scattered(seed, 1)
    region = region_on(roads, zones, sites)
    paths = Paths(pickle.loads(pickle.dumps(region)))
    for origin, start in enumerate(zones):
        line = paths.road_line(tuple(start), tuple(sites[0]))
        corners = np.column_stack([line.lat, line.lon])[1:-1]
        from_start_s = region_on(roads, [start], corners).travel.matrix_s[0, 1:]
        whole_s = region.travel.matrix_s[origin, 6]
        assert from_start_s == pytest.approx(line.share[1:-1] * whole_s, abs=1)
        assert distance_m(*corners[:-1].T, *corners[1:].T).max(initial=0) <= 100


def test_the_node_at_each_step_is_the_nearest_by_road_to_the_position():
    roads = grid(0)
    roads = replace(roads, backward_ms=roads.forward_ms)
    zones, sites = np.column_stack([roads.lat, roads.lon])[::2], [(roads.lat[7], roads.lon[7])]
    paths = Paths(region_on(roads, zones, sites))
    for origin in (0, 11, 17):
        shares = np.arange(1, STEPS) / STEPS
        positions = [paths.position_at(tuple(zones[origin]), sites[0], at) for at in shares]
        away_s = region_on(roads, [*zones, *sites], positions).travel.matrix_s[19:, :19]
        chosen_s = away_s[np.arange(STEPS - 1), paths.nodes[origin, 0, 1:-1]]
        assert chosen_s == pytest.approx(away_s.min(axis=1), abs=15)  # points are 100 m apart


def test_a_drive_to_any_node_passes_the_same_nodes_as_one_to_a_site():
    paths = Paths(region_on(grid(1), scattered(1, 20), scattered(1, 1)))
    passed = [[paths.node_between(a, 20, at / STEPS) for at in range(STEPS + 1)] for a in range(20)]
    assert passed == paths.nodes[:20, 0].tolist()
