"""The error for anything that the user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """Bad input. The command prints it as "file, row 3: cause" and exits with 2."""

    def __init__(self, cause: str, file: Path | str | None = None, row: int | None = None) -> None:
        super().__init__(cause, file, row)
        self.cause, self.file, self.row = cause, file, row

    def __str__(self) -> str:
        place = [str(self.file)] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is unknown, and which known name is nearest."""
    by_folded = {each.casefold(): each for each in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0)
    hint = f"; the nearest known one is {by_folded[nearest[0]]!r}" if nearest else ""
    return f"unknown {kind} {name!r}{hint}"
