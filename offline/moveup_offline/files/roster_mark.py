"""Telling a units.csv that `init` wrote from one that the user has written or corrected."""

from hashlib import sha256
from pathlib import Path

from moveup_offline.files.atomic import write_text

ROSTER_FILE = "units.csv"
_MARK = ".units.sha256"


def mark_as_learnt(folder: Path) -> None:
    write_text(folder / _MARK, _digest(folder))


def was_ever_learnt(folder: Path) -> bool:
    return (folder / _MARK).is_file()


def has_own_roster(folder: Path) -> bool:
    return (folder / ROSTER_FILE).is_file() and not (
        was_ever_learnt(folder) and (folder / _MARK).read_bytes() == _digest(folder).encode()
    )


def _digest(folder: Path) -> str:
    return sha256((folder / ROSTER_FILE).read_bytes()).hexdigest()
