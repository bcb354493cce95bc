"""Which rows are one call, and which only repeat another."""

from collections.abc import Hashable, Iterable
from itertools import count

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.files.sheet import Sheet

_ID_LIFE_S = 12 * 3_600  # some systems start counting again every day or year


def codes(values: Iterable[Hashable]) -> Ints:
    """For each value, the place at which it first occurs."""
    first: dict[Hashable, int] = {}
    return np.fromiter(map(first.setdefault, values, count()), int)


def group_responses(sheet: Sheet, time_s: Floats) -> Ints:
    """Each row's call. Rows without an id are one call if they share their time and place."""
    ids: list[Hashable] = list(sheet.text("id"))
    if not all(ids):
        places = [sheet.text(column) for column in ("lat", "lon", "position", "zone")]
        occasions = zip(time_s.tolist(), *places, strict=True)
        ids = [each or occasion for each, occasion in zip(ids, occasions, strict=True)]
    key = codes(ids)
    order = np.lexsort((time_s, key))
    starts = (np.diff(key[order]) != 0) | ~(np.diff(time_s[order]) <= _ID_LIFE_S)
    call = np.zeros(len(key), int)
    call[order[1:]] = np.cumsum(starts)
    return call


def repeats(among: Bools, *keys: Floats | Ints) -> Bools:
    """The rows that equal an earlier row in every key."""
    rows = np.flatnonzero(among)
    order = rows[np.lexsort([key[rows] for key in keys])]
    same = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
    repeated = np.zeros(len(among), bool)
    repeated[order[1:][same]] = True
    return repeated
