"""Noticing sites and hospitals whose position cannot be right."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError
from moveup_contracts.geo import Nearest
from moveup_contracts.notes import note, some
from moveup_contracts.region import Places
from moveup_offline.files.positions import ELSEWHERE_M

P = TypeVar("P", bound=Places)


def placed_near(places: P, lat: Floats, lon: Floats, path: Path) -> P:
    """The places, swapped back where that brings them to the region, which lies at `lat`, `lon`."""
    step = len(lat) // 10_000 + 1
    region = Nearest(lat[::step], lon[::step])
    away_m = region.find(places.lat, places.lon)[1]
    is_far = away_m > ELSEWHERE_M
    swap = (
        is_far & (abs(places.lon) <= 90) & (region.find(places.lon, places.lat)[1] <= ELSEWHERE_M)
    )
    if (is_far & ~swap).any():
        at = int((is_far & ~swap).argmax())
        raise InputError(
            f"{places.ids[at]!r} lies at {places.lat[at]:g}, {places.lon[at]:g}, which is "
            f"{away_m[at] / 1_000:,.0f} km outside the region",
            path,
        )
    if not swap.any():
        return places
    swapped = some([places.ids[at] for at in np.flatnonzero(swap)])
    note(f"latitude and longitude were swapped, and are put right: {swapped}", path)
    lat, lon = np.where(swap, places.lon, places.lat), np.where(swap, places.lat, places.lon)
    return replace(places, lat=lat, lon=lon)
