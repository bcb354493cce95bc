"""Distances on the globe."""

from math import cos, radians, sin

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from moveup_contracts.arrays import Floats, Ints

EARTH_RADIUS_M = 6_371_008.8

Position = tuple[float, float]
"""Latitude and longitude."""


def cartesian_m(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Positions as [..., xyz], where neither the date line nor a pole is special."""
    phi, lam = np.radians(lat), np.radians(lon)
    ring = np.cos(phi)
    axes = np.broadcast_arrays(ring * np.cos(lam), ring * np.sin(lam), np.sin(phi))
    return EARTH_RADIUS_M * np.stack(axes, axis=-1)


def distance_m(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """The great-circle distance. The arguments broadcast."""
    phi1, phi2 = np.radians(lat1), np.radians(lat2)
    across = np.sin((np.radians(lon2) - np.radians(lon1)) / 2) ** 2
    haversine = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * across
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def east_of(origin: ArrayLike, lon: ArrayLike) -> Floats:
    """The degrees from one longitude to another, the short way round."""
    east = np.subtract(lon, origin)
    return east - 360 * np.round(east / 360)


class Nearest:
    """Finds the nearest of a fixed set of positions."""

    def __init__(self, lat: ArrayLike, lon: ArrayLike) -> None:
        self._tree = cKDTree(cartesian_m(lat, lon))

    def find(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Ints, Floats]:
        """The index of the nearest position, and how many metres away it is."""
        away_m, index = self._tree.query(cartesian_m(lat, lon))
        return index, away_m

    def find_one(self, lat: float, lon: float) -> tuple[int, float]:
        """As `find`, without the cost of arrays: the service asks this for every position fix."""
        phi, lam, radius_m = radians(lat), radians(lon), EARTH_RADIUS_M
        point = (
            radius_m * (cos(phi) * cos(lam)),
            radius_m * (cos(phi) * sin(lam)),
            radius_m * sin(phi),
        )
        away_m, index = self._tree.query(point)
        return index, away_m

    def within(self, lat: float, lon: float, reach_m: float) -> Ints:
        """The indices of the positions in reach, in order."""
        return np.array(sorted(self._tree.query_ball_point(cartesian_m(lat, lon), reach_m)), int)
