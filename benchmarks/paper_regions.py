"""Regions generated as the papers describe their test instances."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial.distance import cdist

from moveup_contracts.arrays import Floats
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.settings import Overrides, parse_settings
from moveup_contracts.travel import Travel

_GRID_STEP_S = 20
"""The paper gives no scale. At this one a site reaches about an eighth of the grid in time."""

# The paper's table of periods is not in its text, so all but the first row follow its prose: calls
# vary as in the Netherlands, and speeds by up to a quarter.
_INTENSITY = (0.6, 0.7, 1.25, 1.3, 1.2, 0.95)
_TRAVEL_FACTOR = (0.8, 0.9, 1.2, 1.05, 1.15, 0.9)
_UNITS = (10, 11, 17, 18, 17, 14)
_CALLS_PER_HOUR, _CALL_HOURS = 8, 50 / 60


def grid_region(zones: int, sites: int, units: int, settings: Overrides, seed: int = 0) -> Region:
    """Van Barneveld (2016), 5.4.8: points of a 100 × 100 grid, at Manhattan distances."""
    rng = np.random.default_rng(seed)
    xy = np.column_stack(np.divmod(rng.choice(100 * 100, zones, replace=False), 100))
    drive_s = _GRID_STEP_S * cdist(xy, xy, "cityblock").astype(np.float32)
    fleet = {"fleet.units": units, "fleet.busy_fraction": 0.43047}
    return _region(xy / 100, drive_s, sites, rng.random(zones), {}, {**fleet, **settings})


def periodic_region(zones: int, sites: int, settings: Overrides, seed: int = 0) -> Region:
    """Van den Berg and Aardal: a unit square of 35 minutes, six periods, 7 units to a site."""
    rng = np.random.default_rng(seed)
    xy, rate = rng.random((zones, 2)), rng.random(zones)
    periods, demand = [], {}
    for index, (intensity, factor, units) in enumerate(
        zip(_INTENSITY, _TRAVEL_FACTOR, _UNITS, strict=True)
    ):
        name, busy_fraction = f"p{index + 1}", _CALLS_PER_HOUR * intensity * _CALL_HOURS / units
        own = {"units": units, "busy_fraction": busy_fraction, "travel_factor": factor}
        periods.append({"name": name, "start": f"{4 * index}:00", **own})
        demand[name] = rate * intensity * rng.uniform(0.85, 1.15, zones)
    paper = {
        "periods": periods,
        "response.threshold_s": 900,
        "locate.opening_cost": 0.005,
        "locate.relocation_cost": 0.00005,
    }
    drive_s = 35 * 60 * cdist(xy, xy)
    return _region(xy, drive_s, sites, rate, demand, {**paper, **settings}, capacity=7)


def _region(
    xy: Floats,
    drive_s: Floats,
    sites: int,
    demand: Floats,
    period_demand: Mapping[str, Floats],
    settings: Overrides,
    capacity: int = UNLIMITED,
) -> Region:
    """The first zones are the sites, and the very first has the hospital."""
    lat, lon = 52 + xy[:, 1] / 3, 5 + xy[:, 0] / 2
    parsed = parse_settings({}, settings)

    def first(count: int, prefix: str) -> Places:
        ids = tuple(f"{prefix}{index}" for index in range(count))
        return Places(ids, ids, lat[:count], lon[:count], np.arange(count))

    return Region(
        settings=parsed,
        zones=Zones(**vars(first(len(xy), "Z")), demand=demand, period_demand=period_demand),
        sites=Sites(
            **vars(first(sites, "S")),
            capacity=np.full(sites, capacity),
            opening_cost=np.full(sites, np.nan),
        ),
        hospitals=first(1, "H"),
        travel=Travel(lat, lon, parsed.travel, drive_s),
    )
