"""--where: keeping the rows of a trace that match, and suggesting it when it is needed."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_offline.files.formats import Row
from moveup_offline.files.names import fold
from moveup_offline.files.rows import clean
from moveup_offline.files.sheet import Sheet

_AMBULANCE = re.compile(r"medic|ambul|\b(amb|ems|als|bls|private|rtw|ktw)\b", re.IGNORECASE)
_OTHER_SERVICE = re.compile(r"\b(engine|truck|ladder|pumper|fire|police|law)\b", re.IGNORECASE)
_SHOWN_VALUES = 12


class Selection:
    """The conditions of `--where`, which must all hold."""

    def __init__(
        self, where: Sequence[str], header: Sequence[str], found: Mapping[str, int], path: Path
    ) -> None:
        self.not_matched = 0
        self._tests: list[tuple[int, Callable[[str], bool]]] = []
        self._refused: dict[str, None] = {}
        folded = {fold(title): at for at, title in reversed(list(enumerate(header)))}
        columns = {fold(column): at for column, at in found.items()} | folded
        for condition in where:
            title, equals, pattern = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=PATTERN, not {condition!r}")
            if fold(title) not in columns:
                raise InputError(f"--where: {unknown('column', title, header)}", path)
            try:
                self._tests.append((columns[fold(title)], self._test(re.compile(pattern))))
            except (re.error, OverflowError) as error:
                cause = f"--where {condition!r}: not a regular expression: {error}"
                raise InputError(cause) from None

    @property
    def hints(self) -> list[str]:
        return [f"values that did not match: {some(list(self._refused), 8)}"] * bool(self._refused)

    def matching(self, rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            cells = row[1]
            for index, test in self._tests:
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
    if not 0 < len(ours) <= _SHOWN_VALUES or not any(map(_OTHER_SERVICE.search, others)):
        return
    choices = "|".join(re.escape(kind).replace("\\ ", " ") for kind in ours)
    condition = f"{sheet.titles[column]}=^" + (f"({choices})" if len(ours) > 1 else choices)
    note(
        f"{sum(kinds[kind] for kind in others):,} rows seem not to be for ambulances "
        f"({some([kind.rstrip(':') for kind in others], 3)}), and count as calls all the same; "
        f"to leave them out, add --where {shlex.quote(condition)}",
        sheet.path,
    )
