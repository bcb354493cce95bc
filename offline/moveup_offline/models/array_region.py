"""A region made from arrays in memory, as a study's data usually comes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.settings import Overrides, parse_settings
from moveup_contracts.travel import NO_ROUTE_S, Travel

_MOST_NODES = 10_000
_LANDMARKS = 50
_DEGREES_PER_S = 1.2e-4
"""Some 50 km/h in a straight line."""


def region_from_arrays(
    drive_s: ArrayLike,
    demand: ArrayLike,
    *,
    site_zones: ArrayLike | None = None,
    hospital_zones: ArrayLike = (),
    zones: Sequence[Any] | None = None,
    sites: Sequence[Any] | None = None,
    capacity: ArrayLike | None = None,
    opening_cost: ArrayLike | None = None,
    settings: Overrides | None = None,
) -> Region:
    """A region from `drive_s[site, zone]`, in seconds with sirens, and `demand[zone]`.

    Infinity or NaN is "no route". Other drives, which only a replay needs, are then estimated. To
    give them all, pass `drive_s[zone, zone]`, and the index of each site's zone as `site_zones`.
    `zones` and `sites` are their ids, by default 0, 1, 2 … The places get made-up positions, which
    suit the drives. `settings` is as for `load`.
    """
    seconds = np.fmin(_numbers("drive_s", drive_s, (-1, -1), finite=False), NO_ROUTE_S)
    count = seconds.shape[1]
    if max(count, sum(seconds.shape) * (site_zones is None)) > _MOST_NODES:
        raise InputError(f"a region has at most {_MOST_NODES:,} zones and sites")
    if not (calls := _numbers("demand", demand, (count,))).any():
        raise InputError("demand is 0 in every zone")
    if site_zones is None:
        at_sites, seconds = count + np.arange(len(seconds)), _all_pairs_s(seconds)
    else:
        at_sites = _whole("site_zones", site_zones, -1, count - 1)
        _numbers("with site_zones, drive_s", seconds, (count, count))
    at_hospitals = _whole("hospital_zones", hospital_zones, np.size(hospital_zones), count - 1)
    lat, lon = _positions(seconds)

    def places(
        kind: str, ids: Sequence[Any] | None, nodes: Ints
    ) -> tuple[Any, Any, Floats, Floats, Ints]:
        names = tuple(map(str, range(len(nodes)) if ids is None else ids))
        if len(set(names)) != len(nodes) or len(names) != len(nodes):
            raise InputError(f"{kind} needs {len(nodes)} different ids")
        return names, names, lat[nodes], lon[nodes], nodes

    room, cost = np.full(len(at_sites), UNLIMITED), np.full(len(at_sites), np.nan)
    if capacity is not None:
        room = _whole("capacity", capacity, len(room), UNLIMITED)
    if opening_cost is not None:
        cost = _numbers("opening_cost", opening_cost, cost.shape)
    parsed = parse_settings({}, settings)
    return Region(
        parsed,
        Zones(*places("zones", zones, np.arange(count)), demand=calls),
        Sites(*places("sites", sites, at_sites), capacity=room, opening_cost=cost),
        Places(*places("hospitals", None, at_hospitals)),
        Travel(lat, lon, parsed.travel, seconds),
    )


def _numbers(name: str, given: ArrayLike, shape: tuple[int, ...], finite: bool = True) -> Floats:
    """In `shape`, -1 is any length from 1 up."""
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers") from None
    pairs = zip(values.shape, shape, strict=False)
    if values.ndim != len(shape) or not all(n == k or k < 0 < n for n, k in pairs):
        wanted = " × ".join("n" if size < 0 else str(size) for size in shape)
        raise InputError(f"{name} must hold {wanted} numbers, and has the shape {values.shape}")
    if (values < 0).any() or (finite and not np.isfinite(values).all()):
        raise InputError(f"{name} must hold numbers from 0 up")
    return values


def _whole(name: str, given: ArrayLike, size: int, most: int) -> Ints:
    values = _numbers(name, given, (size,))
    if (values % 1).any() or (values > most).any():
        raise InputError(f"{name} must hold whole numbers from 0 to {most}")
    return values.astype(int)


def _all_pairs_s(drive_s: Floats) -> Floats:
    """For the zones and then the sites. A way back is as long, and others go by the nearest."""
    zones = drive_s.min(axis=0)[:, None] + drive_s[drive_s.argmin(axis=0)]
    sites = drive_s.min(axis=1)[:, None] + drive_s.T[drive_s.argmin(axis=1)]
    seconds = np.minimum(np.block([[zones, drive_s.T], [drive_s, sites]]), NO_ROUTE_S)
    np.fill_diagonal(seconds, 0)
    return seconds


def _positions(seconds: Floats) -> Floats:
    """Latitudes and longitudes, by multidimensional scaling on some landmarks."""
    marks = np.unique(np.linspace(0, len(seconds) - 1, _LANDMARKS).astype(int))
    longest_s = seconds.max(where=seconds < NO_ROUTE_S, initial=0)
    squares = np.minimum(seconds[:, marks], longest_s) ** 2
    squares -= squares[marks].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    sizes, axes = np.linalg.eigh(-(squares[marks] + squares[marks].T) / 4)
    plane = np.zeros((2, len(seconds)))
    plane[-len(marks) :] = (-squares @ axes[:, -2:] / 2 / np.sqrt(np.maximum(sizes[-2:], 1))).T
    # No two may coincide, and 0, 0 is what a feed sends for no position.
    return 20 + _DEGREES_PER_S * (plane + np.arange(len(seconds)) / len(seconds))
