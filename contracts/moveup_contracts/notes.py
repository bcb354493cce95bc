"""What a reader tells the user about input that it could use all the same."""

import warnings
from collections.abc import Sequence
from pathlib import Path


class InputWarning(UserWarning):
    """Something in a file was filled in, guessed or left out."""


def note(message: str, file: Path | None = None) -> None:
    warnings.warn(f"{file}: {message}" if file else message, InputWarning, stacklevel=2)


def some(names: Sequence[str], shown: int = 5) -> str:
    """The first few of many names, for a message."""
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(name[:60] for name in names[:shown]) + more
