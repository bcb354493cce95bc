"""H3 zones that are sized to the region."""

from collections import Counter

import h3
import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Zones
from moveup_offline.files import limits

_FINEST = 9  # about 350 m across, which is under a minute's drive
_COARSEST_FOR_FEW_CALLS = 7
_AIM_ZONES = 600  # a table for this many is built in seconds
_SAMPLE = 50_000
_MOST_ALONE = 0.1


def fitting_resolution(lat: Floats, lon: Floats) -> int:
    """The finest that gives no more zones than aimed for, and leaves few points alone in theirs.

    The share of points that are alone estimates how many new ones will fall in no zone yet seen.
    """
    step = len(lat) // _SAMPLE + 1
    for resolution in range(_FINEST, 0, -1):
        counts = Counter(cells_of(lat[::step], lon[::step], resolution))
        alone = sum(count == 1 for count in counts.values()) / counts.total()
        is_dense = alone <= _MOST_ALONE or resolution <= _COARSEST_FOR_FEW_CALLS
        if is_dense and len(counts) <= _AIM_ZONES and len(_filled(set(counts))) <= _AIM_ZONES:
            return resolution
    return 0


def zones_around(lat: Floats, lon: Floats, resolution: int) -> Zones:
    """The cells that hold a call, and the gaps between them. Their demand is still 0."""
    if len(lat) > _SAMPLE and resolution <= _FINEST:
        spots = np.unique(lat.round(3) + 1j * lon.round(3))  # one call in every 100 m is enough
        lat, lon = spots.real, spots.imag
    seen = set(cells_of(lat, lon, resolution))
    require_few(len(seen), resolution)
    cells = tuple(sorted(_filled(seen)))
    require_few(len(cells), resolution)
    centre_lat, centre_lon = np.array([h3.cell_to_latlng(cell) for cell in cells]).round(6).T
    return Zones(cells, cells, centre_lat, centre_lon, np.arange(len(cells)), np.zeros(len(cells)))


def cells_of(lat: Floats, lon: Floats, resolution: int) -> list[str]:
    points = zip(lat.tolist(), lon.tolist(), strict=True)
    return [h3.latlng_to_cell(*point, resolution) for point in points]


def require_few(count: int, resolution: int) -> None:
    limits.require_within(count, limits.MAX_ZONES, f"zones at --resolution {resolution}", None)


def _filled(cells: set[str]) -> set[str]:
    """With each cell that has three or more neighbours among them. A coast gains few."""
    touching = Counter(near for cell in cells for near in h3.grid_disk(cell, 1))
    return cells | {cell for cell, count in touching.items() if count >= 3}
