"""The rows of a table, whatever format it was saved in."""

from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.settings.importing import InputSettings
from moveup_offline.files.compression import head, open_bytes
from moveup_offline.files.formats import Format, OpenFile, Row, delimited, json_records, workbook
from moveup_offline.files.formats.header import SAMPLE_ROWS, find_header
from moveup_offline.files.names import fold
from moveup_offline.files.safe_csv import unescape

FORMATS: list[Format] = [workbook, json_records]
"""What none of them recognises is read as CSV."""

DEFAULT_INPUT = InputSettings()
_TOTALS = {"Total", "TOTAL", "Totals", "Grand Total"}
_REPORT_EVERY_ROWS = 50_000


def read_rows(
    path: Path,
    known: Iterable[str],
    options: InputSettings = DEFAULT_INPUT,
    progress: Progress = quiet,
    only: Container[int] | None = None,
) -> Iterator[Row]:
    """The header and then each row that is not empty, as its number in the file and its cells.

    `known` holds names that the header may have, which tell it from titles. The header's cells
    are clean. Pass the others through `clean`, or use `read_sheet`. With `only`, rows with other
    numbers may be passed over to save time.
    """
    names = {fold(name) for name in known} - {""}
    with open_bytes(path) as stream:
        start = head(stream)
        read = next((each.read for each in FORMATS if each.recognises(start)), delimited.read)
        rows, count = read(OpenFile(stream, path, options, names, only))
        sample = list(islice((row for row in rows if _has_content(row[1])), SAMPLE_ROWS))
        if not sample:
            raise InputError("the file is empty", path)
        at, _ = find_header([cells for _, cells in sample], names)
        number, header = sample[at]
        yield number, [clean(cell.lstrip("\ufeff")) for cell in header]
        for row in chain(sample[at + 1 :], rows):
            if row[0] % _REPORT_EVERY_ROWS == 0:
                progress(f"Reading {path.name}", min(row[0] / max(count, 1), 0.99))
            # Exports that were joined, or printed in pages, repeat their header.
            if row[1] != header and _has_content(row[1]):
                yield row
        progress(f"Reading {path.name}", 1)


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
