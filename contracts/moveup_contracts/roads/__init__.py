"""A region's roads, as a map gives them."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints, Texts
from moveup_contracts.settings.travel import RoadClass

ROAD_CLASSES: tuple[RoadClass, ...] = get_args(RoadClass)
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True, eq=False, repr=False)
class Roads:
    """Ways, each a line through vertices. Ways meet where they share a vertex."""

    lat: Floats  # [vertex]
    lon: Floats
    vertices: Ints  # of all ways, one way after another
    length: Ints  # [way], in vertices: two or more
    forward_ms: Floats  # [way], with sirens, in the order of its vertices; 0 if that is closed
    backward_ms: Floats
    road_class: Ints  # [way], in ROAD_CLASSES; a slip road has that of the road that it serves
    is_link: Bools  # [way], a slip road
    name: Texts  # [way], or ""
    credit: str = OSM_CREDIT

    def __repr__(self) -> str:
        return f"<Roads: {len(self.length):,} ways>"

    @property
    def way_of(self) -> Ints:
        """For each of `vertices`."""
        return np.repeat(np.arange(len(self.length)), self.length)

    def where(self, keep: Bools) -> "Roads":
        """Some of the ways."""
        used, vertices = np.unique(self.vertices[keep[self.way_of]], return_inverse=True)
        of_ways = ("length", "forward_ms", "backward_ms", "road_class", "is_link", "name")
        ways = {each: getattr(self, each)[keep] for each in of_ways}
        return replace(self, lat=self.lat[used], lon=self.lon[used], vertices=vertices, **ways)
