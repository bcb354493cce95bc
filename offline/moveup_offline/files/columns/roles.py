"""Giving columns their roles: first as the user says, and then by title and values."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_contracts.settings import Settings
from moveup_offline.files.columns.samples import SAMPLE_ROWS, Column, sampled
from moveup_offline.files.columns.titles import Title, parse_title
from moveup_offline.files.formats import Row
from moveup_offline.files.names import fold, listed
from moveup_offline.files.rows import read_rows

Test = Callable[[Column], bool]

# What a word costs that a title may have besides: a unit's own time goes before the first unit's.
_COSTS = {"time": 0, "date": 0, "unit": -1, "first": 3, "last": 3}
_MOST_UNKNOWN_WORDS = 2


class MissingColumnError(InputError):
    """The file may be sound, but is not the kind of table that was wanted."""


def anything(_: Column) -> bool:
    return True


@dataclass(frozen=True)
class Role:
    phrases: str = ""  # between commas, the best first; "-" has no words of its own
    besides: str = ""  # words that a title may have as well
    fits: Test = anything
    is_checked: bool = False  # `fits` is strict enough for a title with unknown words

    def rank(self, title: Title) -> tuple[int, int] | None:
        """The first phrase that the title's known words make, and the cost of its others."""
        phrases, besides = self._words
        for rank, phrase in enumerate(phrases):
            is_said = phrase or (title.words and not title.unknown)
            if is_said and phrase <= title.words <= phrase | besides:
                return rank, sum(_COSTS.get(word, 1) for word in title.words - phrase)
        return None

    @cached_property
    def _words(self) -> tuple[list[frozenset[str]], frozenset[str]]:
        phrases = [parse_title(each).words for each in listed(self.phrases) if each]
        return phrases, frozenset(self.besides.split())


def title_test(roles: Mapping[str, Role], stated: Iterable[str]) -> Callable[[str], bool]:
    """Whether a cell could be the title of one of these columns."""
    names = {fold(name) for name in (*roles, *stated)} - {""}

    def is_title(cell: str) -> bool:
        title = parse_title(cell)
        is_wordy = len(title.unknown) > 1 or any(word.isdigit() for word in title.unknown)
        is_known = not is_wordy and any(role.rank(title) for role in roles.values())
        return is_known or fold(cell) in names

    return is_title


@dataclass(frozen=True)
class ColumnsRead:
    """What each of a file's columns was taken for."""

    taken: Mapping[str, str]  # titles, by role
    ignored: Sequence[str]


class Casting:
    """The roles of one table's columns, as they are given. A user sets them in `section`."""

    def __init__(self, columns: Sequence[Column], section: str, path: Path) -> None:
        self.columns, self.section, self.path = columns, section, path
        self.found: dict[str, Column] = {}
        self.stated: set[str] = set()  # with a title, or as not there
        self.absent: dict[str, InputError] = {}  # stated, with a title that the table lacks
        counts = Counter(word for each in columns for word in set(each.title.unknown))
        self._affixes = {
            word for word, count in counts.items() if count >= max(len(columns) / 3, 2)
        }

    def __contains__(self, role: str) -> bool:
        return role in self.found

    @property
    def header(self) -> list[str]:
        return [column.text for column in self.columns]

    @property
    def indices(self) -> dict[str, int]:
        return {role: column.index for role, column in self.found.items()}

    @property
    def spare(self) -> list[Column]:
        taken = set(self.indices.values())
        return [each for each in self.columns if each.text and each.index not in taken]

    def summary(self) -> ColumnsRead:
        in_order = sorted(self.found.items(), key=lambda item: item[1].index)
        taken = {role: column.text for role, column in in_order}
        return ColumnsRead(taken, [column.text for column in self.spare])

    def state(self, titles: Mapping[str, str], is_plain: bool = False) -> None:
        """Follow the settings. A file in moveup's own form is read whatever the agency's needs."""
        for role, title in titles.items():
            alike = [each for each in self.columns if title and fold(each.text) == fold(title)]
            if alike:
                self.found[role] = min(alike, key=lambda each: each.text != title)
            if alike or not title:
                self.stated.add(role)
            elif not is_plain and fold(role) not in map(fold, self.header):
                cause = f"setting {self.section}.{role}: {unknown('column', title, self.header)}"
                self.absent[role] = MissingColumnError(cause, self.path)

    def is_open(self, role: str) -> bool:
        return role not in self.found and role not in self.stated

    def candidates(self, name: str, role: Role, test: Test | None = None) -> list[Column]:
        """The spare columns that fit best. `test` stands in for the role's own test of values."""
        ranked = []
        for column in self.spare:
            title = column.title
            strange = len(set(title.unknown) - self._affixes)
            if fold(column.text) == fold(name):
                rank, strange = (-1 - (column.text == name), 0), 0
            elif strange > _MOST_UNKNOWN_WORDS * role.is_checked or not (own := role.rank(title)):
                continue
            else:
                rank = own
            if (test or role.fits)(column) and (column.values or not strange):
                is_local = title.time_zone != "UTC"  # and so twice the same when the clocks change
                ranked.append(((not column.values, strange, rank, is_local), column))
        best = min((key for key, _ in ranked), default=None)
        return [column for key, column in ranked if key == best]

    def cast(self, name: str, role: Role, test: Test | None = None, matters: bool = True) -> None:
        """Give an open role to the best column. Of equals, the user chooses if that `matters`."""
        if self.is_open(name) and (best := self.candidates(name, role, test)):
            self.choose(name, best if matters else best[:1])
            if set(best[0].title.unknown) - self._affixes and fold(best[0].text) != fold(name):
                self.note_guess(name)

    def choose(self, name: str, columns: Sequence[Column]) -> None:
        first = columns[0]
        if self.header.count(first.text) > 1 and len({each.text for each in columns}) < len(
            columns
        ):
            raise InputError(f"two columns are called {first.text!r}", self.path)
        if any((each.cells != first.cells).any() for each in columns):
            titles = " and ".join(repr(each.text) for each in columns)
            flags = " or ".join(self.flag(name, each.text) for each in columns)
            raise InputError(f"{titles} could each be {name}; choose with {flags}", self.path)
        self.found[name] = first

    def note_guess(self, name: str) -> None:
        title = self.found[name].text
        note(f"took {title!r} for {name}; if wrong, set {self.section}.{name}", self.path)

    def flag(self, role: str, title: str) -> str:
        """The option that gives a role to a column, as a shell takes it."""
        is_text = title[:1].isalpha() and title not in ("true", "false", "inf", "nan")
        value = title if is_text else '"' + title.replace("\\", "\\\\").replace('"', '\\"') + '"'
        return f"--set {shlex.quote(f'{self.section}.{role}={value}')}"

    def missing(self, role: str) -> InputError:
        return self.absent.get(role) or MissingColumnError(
            f"there is no column {role!r}, nor one with a usual name for it; name it with "
            f"--set {self.section}.{role}=NAME. The columns are {some(self.header, 40)}",
            self.path,
        )


def open_table(
    path: Path, roles: Mapping[str, Role], settings: Settings, kind: str
) -> tuple[Casting, Iterator[Row]]:
    """A file's columns, with the roles that `[columns.KIND]` gives them, and its rows."""
    titles = getattr(settings.columns, kind).titles()
    rows = read_rows(path, title_test(roles, titles.values()), settings.input)
    _, header = next(rows)
    sample = list(islice(rows, SAMPLE_ROWS))
    casting = Casting(sampled(header, sample, settings.time_zone), f"columns.{kind}", path)
    casting.state(titles, is_plain=kind == "units" and header[:2] == ["id", "home"])
    for error in casting.absent.values():
        raise error
    return casting, chain(sample, rows)
