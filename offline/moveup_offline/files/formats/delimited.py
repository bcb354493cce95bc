"""CSV, with any of the usual separators."""

import csv
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice
from typing import IO, Any

from moveup_contracts.errors import InputError
from moveup_offline.files.formats import IsTitle, OpenFile, Row, Table
from moveup_offline.files.formats.header import SAMPLE_ROWS, find_header
from moveup_offline.files.text_encodings import as_text

ENDINGS = (".csv", ".csv.gz", ".tsv")
# On a tie the comma loses, because it may be a decimal comma.
_SEPARATORS = "\t;|,"
_UNCLOSED = "a quotation mark is never closed, or a cell is over 131,072 characters long"


def read(file: OpenFile) -> list[Table]:
    text, lines = as_text(file.stream, file.path, file.options.encoding)
    return [Table(_rows(text, file), lines)]


def _rows(text: IO[str], file: OpenFile) -> Iterator[Row]:
    _, path, _, known, only = file
    head = list(islice(text, SAMPLE_ROWS))
    if head and (stated := re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', head[0], re.IGNORECASE)):
        separator, head[0] = stated[1], "\n"
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(head, each, known))
    reader = _reader(chain(head, text), separator)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallowed_rows(cells, head, separator):
                raise InputError(_UNCLOSED, path, number)
            yield number, cells
            number = reader.line_num + 1
            if only is not None and number > SAMPLE_ROWS:
                yield from _chosen(enumerate(text, number), separator, only)
    except csv.Error:
        raise InputError(_UNCLOSED, path, number) from None


def _chosen(lines: Iterator[tuple[int, str]], mark: str, only: Container[int]) -> Iterator[Row]:
    """Parse only the rows that start on these lines."""
    for number, line in lines:
        if number in only:
            rest = chain([line], (following for _, following in lines))
            yield number, next(_reader(rest, mark))


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(head: Iterable[str], separator: str, known: IsTitle) -> tuple[int, int]:
    """How many known names the separator brings out, and how many rows it splits alike."""
    try:
        sample = list(_reader(head, separator))
    except csv.Error:
        return 0, 0
    widths = Counter(len(cells) for cells in sample if len(cells) > 1)
    return find_header(sample, known)[1], max(widths.values(), default=0)


def _swallowed_rows(cells: list[str], head: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds whole rows, as it does after a stray quotation mark."""
    usual = max(Counter(line.count(separator) for line in head).most_common(1)[0][0], 2)
    return any("\n" in cell and cell.count(separator) >= usual for cell in cells)
