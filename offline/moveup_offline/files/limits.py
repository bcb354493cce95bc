"""The largest input that moveup reads."""

from pathlib import Path

from moveup_contracts.errors import InputError

MAX_ROWS = 20_000_000
MAX_BYTES = 10 * 2**30  # after decompression
MAX_EXPANSION = 200  # of a large compressed file; real tables shrink 5 to 30 times
MAX_WHOLE_BYTES = 2**30  # for a workbook or a JSON document, which is held in memory whole
MAX_SHEET_CELLS = 100_000_000  # from its first cell to its last
MAX_LINE_BYTES = 16 * 2**20
MAX_FILES = 10_000  # in a folder or an archive
MAX_ZONES = 10_000
MAX_SITES = 2_000  # and as many hospitals


def require_within(count: float, limit: int, what: str, path: Path | None) -> None:
    if count > limit:
        raise InputError(f"more than the limit of {limit:,} {what}", path)
