"""Which rows are one call, and which only repeat another."""

from collections.abc import Hashable, Iterable
from itertools import count

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.notes import note, some
from moveup_offline.files.numbers import is_blank
from moveup_offline.files.sheet import Sheet

_ID_LIFE_S = 12 * 3_600  # some systems start counting again every day or year
_TOO_MANY = 3  # times and places, for the rows of one call


def codes(values: Iterable[Hashable]) -> Ints:
    """For each value, the place at which it first occurs."""
    first: dict[Hashable, int] = {}
    return np.fromiter(map(first.setdefault, values, count()), int)


def group_responses(sheet: Sheet, time_s: Floats) -> Ints:
    """Each row's call. Rows without a real id are one call if they share their time and place."""
    ids: list[Hashable] = list(sheet.text("id"))
    call = group_by_key(codes(ids), time_s)
    no_id = has_no_id(sheet)
    suspect = ~no_id & (_distinct_in_call(call, time_s) >= _TOO_MANY)
    if not no_id.any() and not suspect.any():
        return call
    columns = [sheet.text(column) for column in ("lat", "lon", "position", "zone")]
    place = codes(zip(*columns, strict=True))
    if (shared := suspect & (_distinct_in_call(call, place) >= _TOO_MANY)).any():
        names = some(list(dict.fromkeys(sheet.cells("id")[shared].tolist())))
        note(
            f"the ids {names} each stand at many times and places, so those {shared.sum():,} rows "
            "were grouped by time and place",
            sheet.path,
        )
    for row in np.flatnonzero(no_id | shared).tolist():
        ids[row] = time_s.item(row), place.item(row)
    return group_by_key(codes(ids), time_s)


def has_no_id(sheet: Sheet) -> Bools:
    """Where the id is empty, a word for "nothing", or a long number that a spreadsheet rounded."""
    cells = sheet.cells("id")
    return is_blank(cells) | (np.strings.find(cells, "E+") > 0)


def group_by_key(key: Ints, time_s: Floats) -> Ints:
    """Each row's call, for rows that have the same key and follow one another in time."""
    order = np.lexsort((time_s, key))
    starts = (np.diff(key[order]) != 0) | ~(np.diff(time_s[order]) <= _ID_LIFE_S)
    call = np.zeros(len(key), int)
    call[order[1:]] = np.cumsum(starts)
    return call


def _distinct_in_call(call: Ints, values: Floats | Ints) -> Ints:
    """For each row, how many different values the rows of its call have."""
    first = ~repeats(np.ones(len(call), bool), call, values)
    return np.bincount(call, first).astype(int)[call]


def repeats(among: Bools, *keys: Floats | Ints) -> Bools:
    """The rows that equal an earlier row in every key."""
    rows = np.flatnonzero(among)
    order = rows[np.lexsort([key[rows] for key in keys])]
    same = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
    repeated = np.zeros(len(among), bool)
    repeated[order[1:][same]] = True
    return repeated
