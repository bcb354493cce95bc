"""Roads as a map draws them: long lines with few corners, and the important ones first."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Complexes, Floats, Ints
from moveup_contracts.geo import EARTH_RADIUS_M, east_of
from moveup_contracts.roads import ROAD_CLASSES, Roads

_RANK_OF = {"motorway": 0, "trunk": 1, "primary": 1, "secondary": 2, "tertiary": 3, "service": 5}
_MINOR_RANK, _LINK_RANK = 4, 3


class Street(NamedTuple):
    name: str
    rank: int  # 0 for a motorway, to 5 for a service road
    length_m: float
    corners: Floats  # [corner, lat and lon]; across the date line, longitudes run on past 180


def streets(roads: Roads, near_lon: float, tolerance_m: float, most_corners: int) -> list[Street]:
    """True to `tolerance_m`. Where that takes too many corners, the least streets are left out."""
    way, count, vertices = _strokes(roads)
    lat, lon = roads.lat[vertices], near_lon + east_of(near_lon, roads.lon[vertices])
    at_m, first = _flat_m(lat, lon), np.cumsum(count) - count
    along_m = np.append(0, np.cumsum(abs(np.diff(at_m))))
    length_m = along_m[first + count - 1] - along_m[first]
    kept = simplified(at_m, count, tolerance_m)
    ends = np.cumsum(kept)[first + count - 1]
    starts, corners = np.append(0, ends[:-1]), np.column_stack([lat, lon])[kept]
    rank = _ranks(roads)[way]
    order = np.lexsort((-length_m, rank))
    order = order[np.cumsum((ends - starts)[order]) <= most_corners]
    names = np.where(roads.is_link, "", roads.name)[way]
    return [
        Street(names[at], rank.item(at), length_m.item(at), corners[starts[at] : ends[at]])
        for at in order.tolist()
    ]


def simplified(at_m: Complexes, count: Ints, tolerance_m: float) -> Bools:
    """The corners that Douglas and Peucker keep of some lines, given as complex numbers."""
    kept = np.zeros(len(at_m), bool)
    kept[np.cumsum(count) - 1] = kept[np.cumsum(count) - count] = True
    doubtful = np.flatnonzero(~kept)
    while len(doubtful):
        corners = np.flatnonzero(kept)
        span = np.searchsorted(corners, doubtful)
        start = at_m[corners[span - 1]]
        chord, offset = at_m[corners[span]] - start, at_m[doubtful] - start
        share = np.clip((offset * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-9), 0, 1)
        off_m, worst_m = abs(offset - share * chord), np.zeros(len(corners))
        np.maximum.at(worst_m, span, off_m)
        is_bent, is_worst = worst_m[span] > tolerance_m, off_m == worst_m[span]
        kept[doubtful[is_bent & is_worst]] = True
        doubtful = doubtful[is_bent & ~is_worst]
    return kept


def _flat_m(lat: Floats, lon: Floats) -> Complexes:
    east = east_of(lon[0], lon) * np.cos(np.radians(lat.mean()))
    return EARTH_RADIUS_M * (np.radians(east) + 1j * np.radians(lat - lat[0]))


def _ranks(roads: Roads) -> Ints:
    rank = np.array([_RANK_OF.get(each, _MINOR_RANK) for each in ROAD_CLASSES])[roads.road_class]
    return np.where(roads.is_link, np.maximum(rank, _LINK_RANK), rank)


@lru_cache(maxsize=1)
def _strokes(roads: Roads) -> tuple[Ints, Ints, Ints]:
    """Ways of one name and rank, end to end: each stroke's first way and size, and the vertices."""
    first = np.cumsum(roads.length) - roads.length
    ends = np.column_stack([first, first + roads.length - 1]).ravel()  # way w has 2w and 2w + 1
    inner = ends + np.tile([1, -1], len(first))
    at_m = _flat_m(roads.lat, roads.lon)[roads.vertices]
    heading = np.exp(1j * np.angle(at_m[inner] - at_m[ends])).tolist()
    meeting: defaultdict[tuple[int, str, int], list[int]] = defaultdict(list)
    kinds = np.repeat(roads.name, 2), np.repeat(_ranks(roads), 2).tolist()
    for end, key in enumerate(zip(roads.vertices[ends].tolist(), *kinds, strict=True)):
        meeting[key].append(end)
    partner: dict[int, int] = {}
    for here in meeting.values():
        pairs = ((abs(heading[a] + heading[b]), a, b) for a, b in combinations(here[:8], 2))
        for bend, a, b in sorted(pairs):
            if bend < 1.5 and a not in partner and b not in partner:
                partner[a], partner[b] = b, a
    ways, strokes, places = [], [], ends.tolist()
    for chain in _chains(partner, len(ends)):
        stroke = [places[chain[0]]]
        for end in chain:
            step = -1 if end % 2 else 1
            stroke.extend(range(places[end] + step, places[end ^ 1] + step, step))
        ways.append(chain[0] // 2)
        strokes.append(stroke)
    count = np.array([len(each) for each in strokes])
    return np.array(ways), count, roads.vertices[np.concatenate(strokes)]


def _chains(partner: dict[int, int], count: int) -> Iterator[list[int]]:
    """The ends at which the ways of each stroke are entered. Rings come last."""
    seen: set[int] = set()
    for start in [*(end for end in range(count) if end not in partner), *partner]:
        chain, end = [], start
        while end >= 0 and end // 2 not in seen:
            seen.add(end // 2)
            chain.append(end)
            end = partner.get(end ^ 1, -1)
        if chain:
            yield chain
