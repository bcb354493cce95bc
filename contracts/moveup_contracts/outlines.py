"""Outlines for zones, which have only a centre: Voronoi cells, cut off where no zone is near."""

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, cKDTree

from moveup_contracts.arrays import Floats, Ints

Point = tuple[float, float]

_CORNERS = 20
_MARGIN = 0.45  # of the reach
_LONE_REACH_DEGREES = 0.02


def outlines(lat: Floats, lon: Floats) -> list[list[Point]]:
    """Each zone's corners as (lat, lon). Across the date line, longitudes run on past 180."""
    east = (lon - lon[0] + 180) % 360 - 180
    squeeze = max(float(np.cos(np.radians(lat.mean()))), 0.01)
    centres, centre_of = np.unique(
        np.column_stack([lat, east * squeeze]), axis=0, return_inverse=True
    )
    angle = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
    reach = _reach(centres)
    disc = reach * np.column_stack([np.cos(angle), np.sin(angle)])
    # A smooth outer border, where the discs alone would leave a scalloped one.
    border = ConvexHull((centres[:, None] + _MARGIN * disc).reshape(-1, 2)).equations
    cells = []
    for centre, neighbours in zip(centres, _neighbours(centres), strict=True):
        inside = -(border[:, :2] @ centre + border[:, 2])
        mirrored = (2 * inside[:, None] * border[:, :2])[inside < reach]
        cell = disc.tolist()
        for towards in [*(centres[neighbours] - centre).tolist(), *mirrored.tolist()]:
            cell = _nearer_half(cell, towards)
        corners = (centre + cell) / (1, squeeze) + (0, lon[0])
        cells.append([(y, x) for y, x in corners.round(5).tolist()])
    return [cells[centre] for centre in centre_of.ravel()]


def _reach(centres: Floats) -> float:
    """Far enough to close the gaps between the sparser zones, and not to fill a lake."""
    if len(centres) == 1:
        return _LONE_REACH_DEGREES
    away = cKDTree(centres).query(centres, [min(4, len(centres))])[0]
    return 0.95 * float(np.quantile(away, 0.9))


def _neighbours(centres: Floats) -> list[Ints]:
    count = len(centres)
    if count < 5:
        return [np.delete(np.arange(count), centre) for centre in range(count)]
    # Joggled, so that zones along one straight line can be triangulated too.
    mesh = Delaunay(centres - centres.mean(axis=0), qhull_options="QJ")
    starts, neighbours = mesh.vertex_neighbor_vertices
    return np.split(neighbours, starts[1:-1])


def _nearer_half(cell: list[Point], other: Point) -> list[Point]:
    """The part of a convex cell that is nearer to the origin than to `other`."""
    u, v = other
    past = [u * (y - u / 2) + v * (x - v / 2) for y, x in cell]
    kept = []
    for i, (y, x) in enumerate(cell):
        if (past[i] > 0) != (past[i - 1] > 0):
            part = past[i] / (past[i] - past[i - 1])
            kept.append((y + part * (cell[i - 1][0] - y), x + part * (cell[i - 1][1] - x)))
        if past[i] <= 0:
            kept.append((y, x))
    return kept
