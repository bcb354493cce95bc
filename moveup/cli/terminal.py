"""Keeping what came from a file from steering the terminal."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO, cast

# Control characters, and those that make text run backwards.
_STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ALL_BUT_LAYOUT = re.compile(rf"(?![\n\t]|\r\n){_STEERING.pattern}")


def printable(line: str) -> str:
    """One line, in which an escape character is the four letters \\x1b."""
    return _STEERING.sub(_spelt, line)


@contextmanager
def only_text_printed() -> Iterator[None]:
    """Whatever goes to standard output is text, line ends and tabs."""
    with redirect_stdout(cast(TextIO, _TextOnly(sys.stdout))):
        yield


def screen() -> TextIO:
    """Standard output itself, for what draws on it and makes its own text `printable`."""
    return getattr(sys.stdout, "unfiltered", sys.stdout)


class _TextOnly:
    def __init__(self, stream: TextIO) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        self.unfiltered.write(_ALL_BUT_LAYOUT.sub(_spelt, text))
        return len(text)

    def isatty(self) -> bool:
        return False  # so that no library sends colours this way

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


def _spelt(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()
