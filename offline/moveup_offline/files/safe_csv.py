"""Writing CSV in which text never becomes a spreadsheet formula, and reading that text back."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

from moveup_offline.files.atomic import replacing

_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_NUMBER = re.compile(r"-\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescape(cell: str) -> str:
    """Undo `escape`, and the ="007" with which exports protect leading zeros."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def write_rows(stream: IO[str], rows: Iterable[Sequence[Any]], end: str = "\n") -> None:
    """None and NaN become empty cells."""
    plain = csv.writer(stream, lineterminator=end)
    # Where a spreadsheet splits on semicolons or tabs, the text after one would start a cell.
    quoted = csv.writer(stream, lineterminator=end, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_cell(value) for value in row]
        splits = any(isinstance(cell, str) and re.search(r"[;\t\r\n]", cell) for cell in cells)
        (quoted if splits else plain).writerow(cells)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write the file whole or not at all."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, [header])
        write_rows(stream, rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return value if value is None or isinstance(value, int) else escape(str(value))
