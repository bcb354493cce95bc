"""A zone stands where its calls are."""

import numpy as np
import pytest

from moveup_contracts.geo import Nearest
from moveup_contracts.progress import quiet
from moveup_contracts.trace import Trace
from moveup_offline.estimate.centres import among_calls, on_streets
from moveup_offline.estimate.h3_zones import zones_around
from moveup_offline.estimate.travel.network import over_roads
from tests.streets import grid, region_on, scattered


def calls_at(positions):
    lat, lon = np.array(positions, float).T
    return Trace.of(np.arange(len(lat)) * 60.0, lat=lat, lon=lon)


@pytest.mark.parametrize("lon", [5, 179.9999])
@pytest.mark.parametrize(("calls", "moves"), [(4, False), (6, True)])
def test_a_centre_is_the_mean_of_its_calls_unless_that_could_name_a_patient(lon, calls, moves):
    trace = calls_at([(52.0001, lon), (51.9999, (lon + 180.0004) % 360 - 180)] * (calls // 2))
    cells = zones_around(trace.lat, trace.lon, 6)
    mean = 52, (lon + 180.0002) % 360 - 180
    zones, expected = among_calls(cells, trace), mean if moves else (*cells.lat, *cells.lon)
    assert (*zones.lat, *zones.lon) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_on_the_streets_the_drives_to_a_zone_are_those_to_its_calls(seed):
    roads, rng = grid(seed), np.random.default_rng(seed)
    region = region_on(roads, scattered(seed, 1), scattered(seed, 3))
    corners = rng.integers(len(roads.lat), size=300)
    trace = calls_at(np.column_stack([roads.lat[corners], roads.lon[corners]]))
    sites, cells = region.sites, zones_around(trace.lat, trace.lon, 7)

    def drives_s(places):
        lat, lon = np.append(sites.lat, places.lat), np.append(sites.lon, places.lon)
        routed = over_roads(roads, lat, lon, quiet)
        return routed.seconds[:3, 3:] + routed.snap_m[3:] / 6

    def error_s(zones):
        zone = Nearest(zones.lat, zones.lon).find(trace.lat, trace.lon)[0]
        off_s = drives_s(zones)[:, zone] - drives_s(trace)
        return np.mean([abs(off_s[:, zone == each].mean(axis=1)) for each in zone])

    placed = on_streets(among_calls(cells, trace), trace, sites, roads, region.settings.travel)
    assert error_s(placed) < 0.7 * error_s(cells)


def test_a_zone_that_is_far_from_every_street_keeps_its_place():
    roads, trace = grid(0), calls_at([(53, 6)] * 9)
    region, zones = region_on(roads, [(52, 5)], [(52, 5)]), zones_around(trace.lat, trace.lon, 7)
    placed = on_streets(zones, trace, region.sites, roads, region.settings.travel)
    assert (placed.lat, placed.lon) == (zones.lat, zones.lon)
