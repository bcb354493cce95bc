"""The rows of a table, whatever format it was saved in."""

from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.settings.importing import InputSettings
from moveup_offline.files.compression import head, open_each, reading
from moveup_offline.files.formats import (
    Format,
    IsTitle,
    OpenFile,
    Row,
    Table,
    delimited,
    json_records,
    parquet,
    workbook,
)
from moveup_offline.files.formats.header import SAMPLE_ROWS, find_header
from moveup_offline.files.names import fold
from moveup_offline.files.safe_csv import unescape

FORMATS: list[Format] = [workbook, json_records, parquet]
"""What none of them recognises is read as CSV."""

DEFAULT_INPUT = InputSettings()
_OTHER_ENDINGS = (
    ".txt",
    ".tab",
    ".dat",
    ".json",
    ".ndjson",
    ".xls",
    ".xlsm",
    ".ods",
    ".gz",
    ".zip",
)
_TOTALS = {"Total", "TOTAL", "Totals", "Grand Total"}
_REPORT_EVERY_ROWS = 50_000


class Part(NamedTuple):
    """One table of a file. Pass the cells of its rows through `clean`, or use `collect`."""

    path: Path  # as messages name it, with its place in an archive or a workbook
    top: int  # the number of the header's row
    header: list[str]  # none in an empty file
    rows: Iterator[Row]  # those that are not empty


def read_parts(
    path: Path,
    known: IsTitle,
    options: InputSettings = DEFAULT_INPUT,
    progress: Progress = quiet,
    only: Mapping[Path, Container[int]] | None = None,
) -> Iterator[Part]:
    """Each file of an archive and each like sheet of a workbook, open until the next is taken.

    With `only`, the rows of a part that have other numbers may be passed over to save time.
    """
    for name, stream in open_each(path, could_be_table):
        with reading(name):
            start = head(stream)
            read = next((each.read for each in FORMATS if each.recognises(start)), delimited.read)
            wanted = None if only is None else only.get(name, ())
            tables = read(OpenFile(stream, name, options, known, wanted))
        for table in tables:
            label = Path(f"{name}, sheet {table.name}") if len(tables) > 1 else name
            rows = _header_and_rows(table, label, known, progress)
            yield Part(label, *next(rows, (0, [])), rows)


def read_rows(
    path: Path, known: Iterable[str] | IsTitle, options: InputSettings = DEFAULT_INPUT
) -> Iterator[Row]:
    """The header of a file's one table, and then its rows. `known` tells the header from titles."""
    if not callable(known):
        names = {fold(name) for name in known} - {""}
        known = lambda cell: fold(cell) in names  # noqa: E731
    parts = read_parts(path, known, options)
    part = next(parts, None)
    if not part or not part.header:
        raise InputError("the file is empty", path)
    yield part.top, part.header
    yield from part.rows
    if other := next(parts, None):
        if path in other.path.parents:
            raise InputError("the archive holds several tables, and one is needed", path)
        note(f"only this was read, and not {other.path.name}; set input.sheet to choose", part.path)


def _header_and_rows(table: Table, path: Path, known: IsTitle, progress: Progress) -> Iterator[Row]:
    with reading(path):
        sample = list(islice((row for row in table.rows if _has_content(row[1])), SAMPLE_ROWS))
        if not sample:
            return
        at, _ = find_header([cells for _, cells in sample], known)
        number, header = sample[at]
        yield number, [clean(cell.lstrip("\ufeff")) for cell in header]
        for row in chain(sample[at + 1 :], table.rows):
            if row[0] % _REPORT_EVERY_ROWS == 0:
                progress(f"Reading {path.name}", min(row[0] / max(table.size, 1), 0.99))
            # Exports that were joined, or printed in pages, repeat their header.
            if row[1] != header and _has_content(row[1]):
                yield row
        progress(f"Reading {path.name}", 1)


def could_be_table(name: str) -> bool:
    """Judged by its name, in a folder or an archive."""
    return name.lower().endswith((*endings(), *_OTHER_ENDINGS))


def endings() -> list[str]:
    """Those of a table in a region's folder. Of two files with one name, the earlier is read."""
    return [*delimited.ENDINGS, *(ending for each in FORMATS for ending in each.ENDINGS)]


def clean(cell: str) -> str:
    return unescape(cell.strip())


def _has_content(cells: list[str]) -> bool:
    """Whether a row is more than empty cells, a comment or a spreadsheet's totals."""
    if len(cells) > 1 and cells[0].strip():
        return cells[0] not in _TOTALS
    text = "".join(cells).strip().strip("\x1a\x00")
    return bool(text) and not (len(cells) == 1 and text.startswith(("# ", "```")))
