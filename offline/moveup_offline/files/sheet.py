"""A table's columns, found by name."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import some
from moveup_contracts.settings.importing import InputSettings
from moveup_offline.files.formats import Row
from moveup_offline.files.names import Aliases, Ids, fold
from moveup_offline.files.numbers import (
    Cells,
    as_cells,
    decimal_mark,
    is_ambiguous,
    is_blank,
    parse_numbers,
)
from moveup_offline.files.safe_csv import unescape

_BLOCK_ROWS = 512  # small enough to stay in the processor's cache
_SAMPLE_CELLS = 2_000
_LARGEST = 1e15
_REMARK = re.compile(r"\s*[(\[].*|[ _](?:utc|local|wgs_?84)$", re.IGNORECASE)  # "Latitude (deg)"


@dataclass(frozen=True, eq=False)
class Sheet:
    """Columns of trimmed text. Every array is [row]."""

    path: Path
    options: InputSettings
    header: Sequence[str]
    titles: Mapping[str, str]  # what the file calls each column that was found
    columns: Mapping[str, Cells]
    rows: Ints  # the numbers in the file
    overfull: Bools  # has more cells than the header
    later: Sequence[tuple[int, Path]] = ()  # the index at which each further file starts

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def where(self, keep: Bools) -> "Sheet":
        """Some rows of a sheet from one file."""
        columns = {name: cells[keep] for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[keep], overfull=self.overfull[keep])

    def error(self, index: int, cause: str) -> InputError:
        """An error about the row at `index`."""
        return InputError(cause, path_at(index, self.path, self.later), int(self.rows[index]))

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self:
                cause = f"there is no column {column!r}; the columns are {some(self.header, 40)}"
                raise InputError(cause, self.path)

    def refuse(self, wrong: Bools, column: str, cause: str) -> None:
        """Raise an error about the first cell that `wrong` marks."""
        if wrong.any():
            index = int(wrong.argmax())
            cell = self.columns[column][index][:60]
            said = f"{cell!r} {cause}" if cell else "is empty"
            raise self.error(index, f"{self.titles[column]} {said}")

    def cells(self, column: str) -> Cells:
        """The column's cells, or empty ones if the file does not have it."""
        return self.columns[column] if column in self else np.zeros(len(self), "T")

    def text(self, column: str) -> list[str]:
        return self.cells(column).tolist()

    def matches(self, column: str, pattern: re.Pattern[str]) -> Bools:
        if column not in self:
            return np.zeros(len(self), bool)
        cells = self.text(column)
        found = set(filter(pattern.search, set(cells)))
        return np.array([cell in found for cell in cells], bool)

    def numbers(self, column: str) -> Floats:
        """NaN where a cell holds no number."""
        cells = self.cells(column)
        mark = decimal_mark(_sample(cells)) or self.options.decimal
        mark = mark or decimal_mark(chain.from_iterable(map(_sample, self.columns.values())))
        if mark is None:
            commas = cells[np.strings.find(cells, ",") >= 0].tolist()
            if (mark := decimal_mark(commas)) is None and any(map(is_ambiguous, commas)):
                doubt = 'may have a decimal or a thousands comma; set input.decimal to "," or "."'
                self.refuse(cells == next(filter(is_ambiguous, commas)), column, doubt)
        return parse_numbers(cells, mark)

    def amounts(self, column: str, default: float | None = None, whole: bool = False) -> Floats:
        """Numbers that are 0 or more. An empty cell is the `default`, or else an error."""
        if default is None:
            self.require(column)
        values = self.numbers(column)
        given = np.ones(len(self), bool) if default is None else ~is_blank(self.cells(column))
        self.refuse(given & ~np.isfinite(values), column, "is not a number")
        self.refuse(values < 0, column, "is negative")
        self.refuse(values > _LARGEST, column, "is too large")
        if whole:
            self.refuse(values % 1 > 0, column, "is not a whole number")
        return values if default is None else np.where(given, values, default)

    def look_up(self, column: str, ids: Sequence[str]) -> Ints:
        """Each cell's place in `ids`, or -1."""
        cells, known = self.text(column), Ids(ids)
        found = {cell: known.find(cell) for cell in set(cells)}
        return np.array([found[cell] for cell in cells], int)

    def indices(self, column: str, kind: str, ids: Sequence[str]) -> Ints:
        """As `look_up`, but only an empty cell may be unknown."""
        found, cells = self.look_up(column, ids), self.cells(column)
        for index in np.flatnonzero((found < 0) & (cells != ""))[:1]:
            raise self.error(index, unknown(kind, cells[index][:60], ids))
        return found


def whole_sheet(sheet: Sheet) -> Sheet:
    if not len(sheet):
        raise InputError("there are no rows under the header", sheet.path)
    if sheet.overfull.any():
        cause = "more cells than the header; put quotes round text that holds the separator"
        raise sheet.error(int(sheet.overfull.argmax()), cause)
    return sheet


def all_names(aliases: Aliases) -> list[str]:
    return [*aliases, *chain.from_iterable(aliases.values())]


def match_columns(header: Sequence[str], aliases: Aliases, path: Path) -> dict[str, int]:
    """The index in `header` of each column that is there. No title serves two columns."""
    found = {column: header.index(column) for column in aliases if header.count(column) == 1}
    for titles in (header, [_REMARK.sub("", title) for title in header]):
        folded = [fold(title) for title in titles]
        for column, others in aliases.items():
            known = (folded.index(name) for name in map(fold, (column, *others)) if name in folded)
            index = next((at for at in known if at not in found.values()), None)
            if index is not None and column not in found:
                if header.count(header[index]) > 1:
                    raise InputError(f"two columns are called {header[index]!r}", path)
                found[column] = index
    return found


def collect(
    path: Path,
    options: InputSettings,
    header: Sequence[str],
    found: Mapping[str, int],
    rows: Iterator[Row],
) -> Sheet:
    """Gather the `found` columns of the rows under a header."""
    width = len(header)
    pieces: dict[str, list[Cells]] = {column: [as_cells([])] for column in found}
    numbers, overfull = [np.zeros(0, int)], []
    while block := list(islice(rows, _BLOCK_ROWS)):
        numbers.append(np.array([number for number, _ in block]))
        table = [cells for _, cells in block]
        if set(map(len, table)) != {width}:
            overfull += [number for number, cells in block if "".join(cells[width:]).strip()]
            table = [cells + [""] * (width - len(cells)) for cells in table]
        for column, index in found.items():
            pieces[column].append(_cleaned(list(map(str.strip, map(itemgetter(index), table)))))
    columns = {column: np.concatenate(pieces.pop(column)) for column in found}
    titles = {column: header[index] for column, index in found.items()}
    every = np.concatenate(numbers)
    return Sheet(path, options, header, titles, columns, every, np.isin(every, overfull))


def joined(sheets: Sequence[Sheet]) -> Sheet:
    """One under the other. A column is empty for a sheet that lacks it."""
    first, *others = sheets
    if not others:
        return first
    titles = {column: title for each in reversed(sheets) for column, title in each.titles.items()}
    starts = accumulate(map(len, sheets))
    return replace(
        first,
        titles=titles,
        columns={name: np.concatenate([each.cells(name) for each in sheets]) for name in titles},
        rows=np.concatenate([each.rows for each in sheets]),
        overfull=np.concatenate([each.overfull for each in sheets]),
        later=[(start, each.path) for start, each in zip(starts, others, strict=False)],
    )


def path_at(index: int, first: Path, later: Sequence[tuple[int, Path]]) -> Path:
    at = bisect_right(later, index, key=itemgetter(0))
    return later[at - 1][1] if at else first


def _cleaned(cells: list[str]) -> Cells:
    joined = "".join(cells)
    if "'" in joined or '="' in joined:
        cells = [unescape(cell) for cell in cells]
    if not joined.isascii():
        # JSON can hold half a character, which cannot be written out again.
        cells = [cell.encode(errors="replace").decode().replace("\xa0", " ") for cell in cells]
    if "\0" in joined:
        cells = [cell.replace("\0", "").strip() for cell in cells]
    return as_cells(cells)


def _sample(cells: Cells) -> list[str]:
    return cells[:: len(cells) // _SAMPLE_CELLS + 1].tolist()
