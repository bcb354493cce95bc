"""Which of a region's nodes stands for a position."""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import Nearest, distance_m
from moveup_contracts.region import Region
from moveup_contracts.travel import NO_ROUTE_S

_FAR_OUTSIDE_M = 50_000


class Locator:
    """It is that of the nearest zone, hospital or site from which a site can be reached."""

    def __init__(self, region: Region) -> None:
        places = (region.zones, region.hospitals, region.sites)
        lat, lon, node = (
            np.concatenate([getattr(each, column) for each in places])
            for column in ("lat", "lon", "node")
        )
        to_sites_s = region.travel.between(node, region.sites.node)
        on_roads = to_sites_s.min(axis=1) < NO_ROUTE_S
        on_roads[-len(region.sites) :] = True
        lat, lon, self._node = lat[on_roads], lon[on_roads], node[on_roads]
        self._places = Nearest(lat, lon)
        positions = zip(lat.tolist(), lon.tolist(), strict=True)
        self._exact: dict[tuple[float, float], int]
        self._exact = dict(zip(positions, self._node.tolist(), strict=True))
        self._far_m = max(_FAR_OUTSIDE_M, float(distance_m(lat[0], lon[0], lat, lon).max()) / 2)

    def node_of(self, lat: float, lon: float) -> int | None:
        """None for 0,0 and far outside the region."""
        node = self._exact.get((lat, lon))
        if node is not None:
            return node
        place, away_m = self._places.find_one(lat, lon)
        if away_m > self._far_m or lat == lon == 0:
            return None
        return self._node.item(place)

    def nearest(self, lat: Floats, lon: Floats) -> Ints:
        return self._node[self._places.find(lat, lon)[0]]
