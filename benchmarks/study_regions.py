"""The instances of the location studies: generated as a paper describes, or from public data."""

import csv
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.settings import Overrides, parse_settings
from moveup_contracts.travel import Travel

PMED_OPTIMA = (5819, 4093, 4250, 3034, 1355, 7824, 5631, 4445, 2734, 1255)
"""Of pmed1 to pmed10, as published with the OR-Library."""


def matrix_region(
    drive_s: Floats, demand: Floats, settings: Overrides, capacity: Ints | int = UNLIMITED
) -> Region:
    """A region of `drive_s[site, zone]` alone, with no hospital and by default no delays."""
    sites, zones = np.shape(drive_s)
    measured_s = np.zeros((zones + sites, zones + sites))
    measured_s[zones:, :zones], measured_s[:zones, zones:] = drive_s, np.transpose(drive_s)
    lat, lon = 52 + np.arange(zones + sites) / 1_000, np.full(zones + sites, 5.0)
    parsed = parse_settings({"response": {"dispatch_s": 0, "chute_s": 0}}, settings)

    def places(prefix: str, first: int, count: int) -> Places:
        ids, node = tuple(f"{prefix}{index}" for index in range(count)), first + np.arange(count)
        return Places(ids, ids, lat[node], lon[node], node)

    return Region(
        settings=parsed,
        zones=Zones(**vars(places("Z", 0, zones)), demand=np.asarray(demand, float)),
        sites=Sites(
            **vars(places("S", zones, sites)),
            capacity=np.full(sites, capacity),
            opening_cost=np.full(sites, np.nan),
        ),
        hospitals=places("H", 0, 0),
        travel=Travel(lat, lon, parsed.travel, measured_s),
    )


def fractional_region(zones: int, sites: int, settings: Overrides, seed: int = 0) -> Region:
    """Van den Berg, Kommer and Zuzáková, section 3: a unit square of 1,500 s, and 18 units."""
    rng = np.random.default_rng(seed)
    drive_s = 1_500 * cdist(rng.random((sites, 2)), rng.random((zones, 2)))
    paper = {
        "fleet.units": 18,
        "fleet.busy_fraction": 0.42,
        "response.threshold_s": 900,
        "response.dispatch_s": float(np.exp(5.2967 + 0.4574**2 / 2)),
        "locate.max_sites": 10,
    }
    return matrix_region(drive_s, rng.uniform(10, 30, zones), {**paper, **settings}, capacity=5)


def pmed_region(data: Path, number: int) -> Region:
    """Every vertex is a zone and a site. Of repeated edges the last counts."""
    (vertices, _, medians), *edges = np.loadtxt(data / f"oracles/pmed/pmed{number}.txt", int)
    lengths = np.zeros((vertices, vertices))
    for first, second, length in edges:
        lengths[first - 1, second - 1] = lengths[second - 1, first - 1] = length
    return matrix_region(shortest_path(lengths), np.ones(vertices), {"fleet.units": int(medians)})


def tracts_region(data: Path) -> Region:
    """San Francisco's census tracts, with 4 sites to open. A metre counts as a second."""
    (path,) = (data / "oracles/sf_tracts").glob("SF_network_distance*.csv")
    with path.open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    metres = {(row["name"], row["DestinationName"]): float(row["distance"]) for row in rows}
    people = {row["DestinationName"]: float(row["demand"]) for row in rows}
    sites = dict.fromkeys(row["name"] for row in rows)
    drive_s = np.array([[metres[site, tract] for tract in people] for site in sites])
    settings = {"locate.max_sites": 4, "response.threshold_s": 5_000}
    return matrix_region(drive_s, np.array(list(people.values())), settings)
