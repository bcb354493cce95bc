"""Numbers as people write them: decimal commas, thousands marks, percentages and durations."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moveup_contracts.arrays import Bools, Floats

Cells = NDArray[Any]
"""Text of NumPy's `StringDType`, which takes far less memory than Python's strings."""

_BLANKS = ["", "-", "na", "n/a", "#n/a", "null", "none", "\\n", "nat"]
_NOT_VALUES = ["7701001", "7701003", "7701005", "Not Applicable", "Not Recorded", "Not Reporting"]
_SPACING = str.maketrans({"−": "-", "–": "-"} | dict.fromkeys(" \xa0\u202f\u2009'’"))
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 or 1.234
_DECIMAL = re.compile(r"[+-]?[\d.,]*?([.,])\d+(?:[eE][+-]?\d+)?%?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_UNIT = re.compile(r"(?<=\d)(?:s|secs?|seconds)$")
_DURATION = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def as_cells(texts: Iterable[str]) -> Cells:
    return np.array(texts, np.dtypes.StringDType())


def is_blank(cells: Cells) -> Bools:
    """Where a cell is empty, or holds a word for "nothing", such as NEMSIS has."""
    length = np.strings.str_len(cells)
    blank = length == 0
    short = np.flatnonzero(~blank & (length <= 4) & ~np.strings.isdecimal(cells))
    texts = cells[short].tolist()
    if words := {cell for cell in set(texts) if cell.lower() in _BLANKS}:
        blank[short] = [cell in words for cell in texts]
    for word in _NOT_VALUES:
        if (length == len(word)).any():
            blank |= cells == word
    return blank


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells prove, if any does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        cell = cell.translate(_SPACING)
        if (match := _DECIMAL.fullmatch(cell)) and not _EITHER.fullmatch(cell):
            mark = match[1]
            if cell.count(mark) == 1:
                votes[mark] += 1
            elif _GROUPED[other := ".,".replace(mark, "")].fullmatch(cell):
                votes[other] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def is_ambiguous(cell: str) -> bool:
    """Whether the comma in a cell could mark decimals as well as thousands."""
    return "," in cell and bool(_EITHER.fullmatch(cell))


def parse_numbers(cells: Cells, mark: str | None) -> Floats:
    """NaN where a cell is no number. Without a decimal `mark`, a lone comma or point is one."""
    values = np.full(len(cells), np.nan)
    filled = cells != ""
    plain = cells[filled]
    if mark == "," and not (np.strings.find(plain, ".") >= 0).any():
        plain = np.strings.replace(plain, ",", ".")
    elif mark == ",":
        plain = as_cells(["?"])
    try:
        values[filled] = plain.astype(float)
    except ValueError:
        values[filled] = [parse_number(cell, mark) for cell in cells[filled].tolist()]
    return values


def parse_number(cell: str, mark: str | None) -> float:
    if mark != "," or "." not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    cell = _UNIT.sub("", unicodedata.normalize("NFKC", cell).translate(_SPACING))
    if clock := _DURATION.fullmatch(cell):
        return int(clock[1]) * 3_600 + int(clock[2]) * 60 + float(clock[3])
    scale = 100 if cell.endswith("%") else 1
    cell = cell.removesuffix("%")
    if not _EITHER.fullmatch(cell):
        mark = decimal_mark([cell]) or mark
    if mark and _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(".,".replace(mark, ""), "")
    try:
        return float(cell.replace(",", ".")) / scale
    except ValueError:
        return np.nan
