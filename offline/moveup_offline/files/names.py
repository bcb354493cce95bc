"""Matching the names that people type to the names that moveup knows."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

Aliases = Mapping[str, Sequence[str]]
"""For each column, the other names that it goes by, best first."""


def listed(names: str) -> list[str]:
    """The names in a text, between its commas."""
    return [name.strip() for name in names.split(",")]


def fold(name: str) -> str:
    """A column's name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


class Ids:
    """Finds an id, even after a spreadsheet has dropped its leading zeros or changed its case."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = {each: index for index, each in reversed(list(enumerate(ids)))}
        self._loose: dict[str, int] = {}
        for each, index in self._exact.items():
            self._loose[_loosely(each)] = -1 if _loosely(each) in self._loose else index

    def find(self, text: str) -> int:
        """The id's index, or -1."""
        if text in self._exact:
            return self._exact[text]
        return self._loose.get(_loosely(text), -1)


def _loosely(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]0+)?", text)
    return whole[1] if whole else text
