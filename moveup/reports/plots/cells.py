"""Outlines for zones, which a region knows only as points."""

import numpy as np
from scipy.spatial import Voronoi, cKDTree

from moveup_contracts.arrays import Floats
from moveup_contracts.geo import EARTH_RADIUS_M
from moveup_contracts.region import Places, Region

_LONE_KM = 1.0
_RING = np.exp(2j * np.pi * np.arange(12) / 12)


def flat_km(region: Region, places: Places) -> Floats:
    """Kilometres east and north of the region's first zone, as [place, xy]."""
    lat, lon = region.zones.lat, region.zones.lon
    east = ((places.lon - lon[0] + 180) % 360 - 180) * np.cos(np.radians(lat.mean()))
    return EARTH_RADIUS_M / 1_000 * np.radians(np.column_stack([east, places.lat - lat[0]]))


def outlines(xy_km: Floats) -> list[Floats]:
    """For each point, the ground that is nearest to it, as anticlockwise [corner, xy].

    Blank points fence the region in, so that a zone on its border does not run to the horizon.
    """
    points, point_of = np.unique(xy_km.round(3), axis=0, return_inverse=True)
    tree = cKDTree(points)
    apart_km = tree.query(points, k=2)[0][:, 1] if len(points) > 1 else np.array([_LONE_KM])
    fence_km = max(1.5 * float(np.quantile(apart_km, 0.9)), np.ptp(points, axis=0).max() / 60)
    ring = fence_km * np.column_stack([_RING.real, _RING.imag])
    blanks = (points[:, None] + ring).reshape(-1, 2)
    blanks = blanks[tree.query(blanks)[0] > 0.9 * fence_km]
    diagram = Voronoi(np.vstack([points, np.unique(blanks.round(4), axis=0)]))
    cells = []
    for point, index in zip(points, diagram.point_region, strict=False):
        corners = diagram.vertices[diagram.regions[index]]
        east, north = (corners - point).T
        cells.append(corners[np.argsort(np.arctan2(north, east))])
    return [cells[point] for point in point_of.ravel()]
