"""--where: keeping the rows of a trace that match, and suggesting it when it is needed."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_offline.files.columns.titles import parse_title
from moveup_offline.files.formats import Row
from moveup_offline.files.names import fold
from moveup_offline.files.rows import clean
from moveup_offline.files.sheet import Sheet

_AMBULANCE = re.compile(
    r"medic|ambul|\b(amb|ems|als|bls|aid|private|dca|dma|rtw|ktw|naw)\b|\b(rtw|ktw)\d",
    re.IGNORECASE,
)
_OTHERS = "engine|truck|ladder|pumper|fire|police|law|feuerwehr|polizei|brandweer|politie"
_OTHER_SERVICE = re.compile(rf"\b({_OTHERS})\b", re.IGNORECASE)
_SHOWN_VALUES = 12


class Selection:
    """The conditions of `--where`, which must all hold."""

    def __init__(self, where: Sequence[str]) -> None:
        self.not_matched = 0
        self._tests: list[tuple[str, Callable[[str], bool]]] = []
        self._refused: dict[str, None] = {}
        for condition in where:
            title, equals, pattern = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=PATTERN, not {condition!r}")
            try:
                self._tests.append((title, self._test(re.compile(pattern))))
            except (re.error, OverflowError) as error:
                cause = f"--where {condition!r}: not a regular expression: {error}"
                raise InputError(cause) from None

    @property
    def hints(self) -> list[str]:
        return [f"values that did not match: {some(list(self._refused), 8)}"] * bool(self._refused)

    def matching(
        self, rows: Iterator[Row], header: Sequence[str], found: Mapping[str, int], path: Path
    ) -> Iterator[Row]:
        """A condition names a column by its title, or by the role that it was `found` to have."""
        folded = {fold(title): at for at, title in reversed(list(enumerate(header)))}
        columns = {fold(column): at for column, at in found.items()} | folded
        for title, _ in self._tests:
            if fold(title) not in columns:
                raise InputError(f"--where: {unknown('column', title, header)}", path)
        tests = [(columns[fold(title)], test) for title, test in self._tests]
        return self._passing(rows, tests) if tests else rows

    def _passing(
        self, rows: Iterator[Row], tests: Sequence[tuple[int, Callable[[str], bool]]]
    ) -> Iterator[Row]:
        for row in rows:
            cells = row[1]
            for index, test in tests:
                if not test(cells[index] if index < len(cells) else ""):
                    self.not_matched += 1
                    break
            else:
                yield row

    def _test(self, pattern: re.Pattern[str]) -> Callable[[str], bool]:
        @lru_cache(4_096)
        def test(cell: str) -> bool:
            matches = bool(pattern.search(clean(cell)))
            if not matches and len(self._refused) < _SHOWN_VALUES:
                self._refused[clean(cell)] = None
            return matches

        return test


def suggest_where(sheet: Sheet) -> None:
    """Say which `--where` would keep the ambulances, if the rows mix several services."""
    column = "class" if "class" in sheet else "kind"
    kinds: Counter[str] = Counter()
    for cell, count in Counter(sheet.text(column)).items():
        service, colon, _ = cell.partition(":")
        kinds[service + colon] += count
    ours = sorted(kind for kind in kinds if _AMBULANCE.search(kind))
    others = [kind for kind, _ in kinds.most_common() if kind not in ours]
    foreign = [kind for kind in others if _OTHER_SERVICE.search(kind)]
    if not ours or not foreign:
        return
    # Units and services are few, and can be listed. Of types of call, an unknown one may be ours.
    names_service = "agency" in parse_title(sheet.titles[column]).words or ours[0].endswith(":")
    if column == "class" or names_service:
        pattern = f"^{_any_of(ours)}"
    elif len(others := foreign) <= _SHOWN_VALUES:
        pattern = f"^(?!{_any_of(foreign)}$)"
    else:
        words = sorted({word for kind in foreign for word in _OTHER_SERVICE.findall(kind)})
        spared = [kind for kind in ours if _OTHER_SERVICE.search(kind)]
        pattern = rf"^(?!.*\b{_any_of(words)}\b)" + f"|^{_any_of(spared)}" * bool(spared)
    condition = f"{sheet.titles[column]}={pattern}"
    note(
        f"{sum(kinds[kind] for kind in others):,} rows seem not to be for ambulances "
        f"({some([kind.rstrip(':') for kind in others], 3)}), and count as calls all the same; "
        f"to leave them out, add --where {shlex.quote(condition)}",
        sheet.path,
    )


def _any_of(texts: Sequence[str]) -> str:
    choices = "|".join(re.escape(text).replace("\\ ", " ") for text in texts)
    return f"({choices})" if len(texts) > 1 else choices
