"""Drive times to a call's own position in Auckland: their error, and their cost.

The truth is a search of the roads with a node at every call. Calls lie along the streets, within
2 km of a zone's centre. Errors are those of drives under 15 minutes.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from moveup.api.init import initialise
from moveup.api.load import load
from moveup_contracts.geo import Nearest
from moveup_contracts.paths import STEPS, Paths
from moveup_contracts.region import Region
from moveup_contracts.roads.router import Router, network_of, side_street_s
from moveup_contracts.scenes import Scenes
from moveup_offline.estimate.new_region import Sources

CALLS, COPIES, FREE_UNITS = 600, 50, 12


def auckland(folder: Path) -> Region:
    sites, hospitals = folder / "stations.csv", folder / "hospitals.csv"
    with TemporaryDirectory() as out:
        initialise(Sources(sites, hospitals, roads=folder / "roads.osm.gz"), Path(out), {})
        return load(out)


def cpu_s(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main(folder: Path) -> None:
    region, rng = auckland(folder), np.random.default_rng(0)
    travel, zones = region.travel, Nearest(region.zones.lat, region.zones.lon)
    assert travel.roads
    network, count = network_of(travel.roads), len(travel.lat)
    weight = network.step_m * ~network.is_motorway
    weight *= zones.find(network.lat, network.lon)[1] < 2_000
    point = rng.choice(len(weight), CALLS, p=weight / weight.sum())
    lat, lon = np.array([network.lat[point], network.lon[point]]) + rng.normal(0, 7e-4, (2, CALLS))
    zone = zones.find(lat, lon)[0]
    router = Router(network, np.append(travel.lat, lat), np.append(travel.lon, lon))
    side_s = side_street_s(router.snap_m, travel.curve)
    true_s = (router.matrix_s() + side_s + side_s[:, None])[:count, count:]
    nodes, calls, free = np.arange(count)[:, None], np.arange(CALLS), list(range(FREE_UNITS))

    print("| Drive to | Mean error, s | 95th percentile, s | Look-up, over the matrix's |")
    kinds = {
        "The zone's centre": (travel, travel.lat[zone], travel.lon[zone]),
        "The call, by distance": (replace(travel, roads=None), lat, lon),
        "The call, by the roads": (travel, lat, lon),
    }
    costs_s = []
    for name, (own, *position) in kinds.items():
        scenes = Scenes(region, *(np.tile(each, COPIES) for each in (zone, *position)), own)
        error_s = abs(scenes.to_s(nodes, calls) - true_s)[true_s < 900]
        many = range(CALLS * COPIES)
        costs_s.append(cpu_s(lambda s=scenes, m=many: [s.to_call_s(call, free) for call in m]))
        errors = f"{error_s.mean():.2f} | {np.quantile(error_s, 0.95):.1f}"
        print(f"| {name} | {errors} | {costs_s[-1] / costs_s[0]:.1f} |")

    print("\n| Halfway to a site, by | Mean error of the drives from there, s |")
    on_roads, sites = Paths(region), region.sites
    trips = np.argwhere(travel.matrix_s[:, sites.node] < 1_200)[::5]
    halfway = [
        on_roads.position_at((travel.lat[a], travel.lon[a]), (sites.lat[b], sites.lon[b]), 0.5)
        for a, b in trips
    ]
    joins = router.joins(network.nearest.find(*np.transpose(halfway))[0])
    searches = router.searches(np.arange(len(region.zones)), inward=True)
    onward_s = np.vstack(
        [(each[:, joins.vertex] + joins.out_s).min(axis=1) for _, each in searches]
    )
    straight = Paths(replace(region, travel=replace(travel, roads=None)))
    for name, paths in (("A straight line", straight), ("The road", on_roads)):
        node = paths.nodes[*trips.T, STEPS // 2]
        error_s = abs(travel.matrix_s[node, : len(region.zones)].T - onward_s)[onward_s < 900]
        print(f"| {name} | {error_s.mean():.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
