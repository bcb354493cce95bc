"""One module for each format that a table comes in. Each is a line in `rows.FORMATS`."""

from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import IO, NamedTuple, Protocol

from moveup_contracts.settings.importing import InputSettings

Row = tuple[int, list[str]]
"""The number that an editor or a spreadsheet shows beside a row, and its cells."""


IsTitle = Callable[[str], bool]
"""Whether a cell is one that the header may have."""


class Table(NamedTuple):
    rows: Iterator[Row]
    size: int  # about as many rows as there are
    name: str = ""  # among several in one file


class OpenFile(NamedTuple):
    stream: IO[bytes]
    path: Path
    options: InputSettings
    known: IsTitle
    only: Container[int] | None  # rows with other numbers may be passed over


class Format(Protocol):
    ENDINGS: tuple[str, ...]  # under which a region's folder may hold a table

    def recognises(self, head: bytes) -> bool: ...

    def read(self, file: OpenFile) -> list[Table]:
        """The likeliest table, and then any others like it."""
