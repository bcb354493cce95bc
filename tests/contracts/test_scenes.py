from dataclasses import replace

import numpy as np
import pytest

from moveup_contracts import gauges
from moveup_contracts import scenes as module
from moveup_contracts.geo import Nearest, distance_m
from moveup_contracts.scenes import Scenes
from moveup_contracts.travel import NO_ROUTE_S, curve_s
from tests.streets import grid, region_on, roads_of, scattered

ZONES, SITES, CALLS = 25, 3, 40
NODES, ALL_CALLS = np.arange(ZONES + SITES)[:, None], np.arange(CALLS)


def town(seed):
    """A region, calls in it, and the true times: those of a region with a node at every call."""
    roads, zones = grid(seed), scattered(seed, ZONES)
    sites, calls = scattered(seed, SITES), scattered(seed, CALLS)
    true_s = region_on(roads, zones, np.vstack([sites, calls])).travel.matrix_s
    zone = Nearest(*zones.T).find(*calls.T)[0]
    return region_on(roads, zones, sites), (zone, *calls.T), true_s


def kinds_of(travel):
    return travel, replace(travel, roads=None), replace(travel, measured_s=None)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("scale", [1, 1.4])
def test_with_roads_times_are_those_of_the_fastest_route_on_the_scale_of_the_matrix(seed, scale):
    region, calls, true_s = town(seed)
    scenes = Scenes(
        region, *calls, replace(region.travel, measured_s=scale * region.travel.matrix_s)
    )
    count = len(NODES)
    assert scenes.to_s(NODES, ALL_CALLS) == pytest.approx(scale * true_s[:count, count:], abs=1)
    assert scenes.from_s(ALL_CALLS, NODES) == pytest.approx(scale * true_s[count:, :count].T, abs=1)


def test_a_matrix_with_a_delay_in_every_drive_is_followed_too():
    region, calls, true_s = town(0)
    slowed_s = np.where(region.travel.matrix_s > 0, 60 + 1.2 * region.travel.matrix_s, 0)
    scenes = Scenes(region, *calls, replace(region.travel, measured_s=slowed_s))
    expected_s = 60 + 1.2 * true_s[: len(NODES), len(NODES) :]
    assert np.quantile(abs(scenes.to_s(NODES, ALL_CALLS) - expected_s), 0.95) < 0.5


def test_the_curve_is_taken_over_the_exact_distance():
    region, (zone, lat, lon), _ = town(0)
    travel = replace(region.travel, measured_s=None)
    scenes = Scenes(region, zone, lat, lon, travel)
    to_s = curve_s(distance_m(travel.lat[NODES], travel.lon[NODES], lat, lon), travel.curve)
    between_s = curve_s(distance_m(lat[:, None], lon[:, None], lat, lon), travel.curve)
    assert scenes.to_s(NODES, ALL_CALLS) == pytest.approx(to_s, abs=0.01)
    assert scenes.between_s(ALL_CALLS[:, None], ALL_CALLS) == pytest.approx(between_s, abs=0.01)


def test_a_call_at_its_centre_or_with_no_position_takes_exactly_the_matrix():
    region, (zone, lat, lon), _ = town(1)
    lat, lon = region.zones.lat[zone], np.append(lon[0], region.zones.lon[zone[1:]])
    lat[-5:] = np.nan
    for travel in kinds_of(region.travel):
        scenes, matrix_s = Scenes(region, zone, lat, lon, travel), travel.matrix_s
        assert (scenes.to_s(NODES, ALL_CALLS[1:]) == matrix_s[:, zone[1:]]).all()
        assert (scenes.from_s(ALL_CALLS[1:], NODES) == matrix_s[zone[1:]].T).all()
        assert scenes.to_call_s(7, [0, 26]) == matrix_s[[0, 26], zone[7]].tolist()


@pytest.mark.parametrize("most_nodes", [0, 1_000])
def test_one_call_at_a_time_gives_the_same_in_any_order(monkeypatch, most_nodes):
    monkeypatch.setattr(module, "_MOST_NODES_FOR_BLOCKS", most_nodes)
    monkeypatch.setattr(module, "_BLOCK_TIMES", 100)
    monkeypatch.setattr(module, "_KEPT_BLOCKS", 2)
    region, calls, _ = town(2)
    for travel in kinds_of(region.travel):
        scenes = Scenes(region, *calls, travel)
        expected_s = scenes.to_s(NODES, ALL_CALLS)
        for call in np.random.default_rng(0).permutation(CALLS).tolist():
            assert scenes.to_call_s(call, [27, 3]) == expected_s[[27, 3], call].tolist()


def test_past_the_limit_on_memory_sites_stay_exact_and_zones_go_by_distance(monkeypatch):
    region, calls, true_s = town(3)
    by_line_s = Scenes(region, *calls, kinds_of(region.travel)[1]).to_s(NODES, ALL_CALLS)
    monkeypatch.setattr(gauges, "MOST_ROAD_TIMES", 500)
    seconds = Scenes(region, *calls).to_s(NODES, ALL_CALLS)
    assert seconds[ZONES:] == pytest.approx(true_s[ZONES : len(NODES), len(NODES) :], abs=1)
    assert seconds[1:ZONES] == pytest.approx(by_line_s[1:ZONES])


@pytest.mark.filterwarnings("ignore:no route")
def test_there_is_no_route_exactly_where_the_matrix_has_none():
    points = [(52, 5), (52, 5.03), (52.03, 5), (52.03, 5.02)]
    roads = roads_of(points, [([0, 1], 10, 10), ([2, 3], 10, 10)])
    region = region_on(roads, [points[1], points[2]], [points[0]])
    # Both calls are on the island, and the first is counted to the mainland's zone.
    scenes = Scenes(region, np.array([0, 1]), np.full(2, 52.03), np.full(2, 5.01))
    misplaced_s, island_s = scenes.to_s(np.array([2]), np.arange(2))
    assert misplaced_s == pytest.approx(distance_m(52, 5, 52.03, 5.01) / 10, rel=0.01)
    assert island_s == NO_ROUTE_S


def test_an_agencys_time_within_a_zone_is_not_added_to():
    region, (zone, lat, lon), _ = town(0)
    matrix_s = region.travel.matrix_s + 900 * np.eye(len(NODES))
    scenes = Scenes(region, zone, lat, lon, replace(region.travel, measured_s=matrix_s, roads=None))
    assert (scenes.to_s(zone, ALL_CALLS) == 900).all()
