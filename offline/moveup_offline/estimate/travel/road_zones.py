"""Zones for a region that has roads but no calls yet."""

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.geo import Nearest, cartesian_m
from moveup_contracts.groups import first_of_each
from moveup_contracts.region import Places, Zones
from moveup_contracts.roads.network import Network
from moveup_offline.estimate.h3_zones import cells_of, fitting_resolution, require_few
from moveup_offline.estimate.timeline import means_by

_REACH_KM = 15


def zones_along_roads(
    network: Network, sites: Places, resolution: int | None, reach_km: float | None
) -> Zones:
    """The cells with streets that a site is near and connected to. Each lies on one of its streets.

    The demand, which sums to 1,000, is the square of the streets' length: people live closer
    together where roads do.
    """
    component = network.component
    reach_km = reach_km or _REACH_KM
    served = np.isin(component, component[network.snap(sites.lat, sites.lon)[0]])
    served &= Nearest(sites.lat, sites.lon).find(network.lat, network.lon)[1] <= reach_km * 1_000
    served &= ~network.is_motorway & (network.step_m > 0)
    if not served.any():
        raise InputError(f"there is no street within {reach_km:g} km of a site")
    lat, lon = network.lat[served], network.lon[served]
    resolution = fitting_resolution(lat, lon) if resolution is None else resolution
    cells, cell = np.unique(cells_of(lat, lon, resolution), return_inverse=True)
    require_few(len(cells), resolution)
    points = cartesian_m(lat, lon)
    middles = np.column_stack([means_by(cell, axis, len(cells)) for axis in points.T])
    central = first_of_each(cell, np.linalg.norm(points - middles[cell], axis=1))
    weight = np.bincount(cell, network.step_m[served]) ** 2
    demand = np.maximum((1_000 * weight / weight.sum()).round(4), 0.0001)
    ids = tuple(cells.tolist())
    return Zones(
        ids, ids, lat[central].round(6), lon[central].round(6), np.arange(len(ids)), demand
    )
