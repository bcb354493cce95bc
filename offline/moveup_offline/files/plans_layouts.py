"""How people lay out a compliance table or a plan. docs/reference/files.md shows each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import some
from moveup_contracts.region import Region
from moveup_offline.files.formats import Row
from moveup_offline.files.limits import require_within
from moveup_offline.files.names import Ids, fold, listed
from moveup_offline.files.rows import clean, read_rows
from moveup_offline.files.sheet import all_names, match_columns

HOME, CLOSED = -1, -2
"""The levels that stand for the home sites, and for the sites that no policy may use."""

_MAX_ROWS = 1_000_000
_COLUMNS = {
    "period": listed("shift"),
    "level": listed(
        "free, free units, units free, available, units available, available units, "
        "ambulances available, available ambulances, status level, k, priority, rank, order"
    ),
    "site": listed(
        "sites, site id, station, stations, station id, post, posts, base, bases, location, "
        "locations, id, site name, station name, name"
    ),
    "class": listed("unit class, classes, tier, unit type, vehicle type"),
    "units": listed("count, ambulances, vehicles, number, n"),
}
_NUMBERED_SITE = re.compile(r"(site|station|post|base|location|unit|ambulance|priority)?\d+")
_LEVEL = re.compile(r"(?:[^\W\d]+[\s_.]*)?(\d{1,9})(?:[.,]0+)?(?:\s*[^\W\d][\w\s]*)?")
_MARKS = {"x": 1, "y": 1, "yes": 1, "true": 1, "✓": 1, "✔": 1, "": 0, "-": 0, "no": 0, "false": 0}


@dataclass(frozen=True)
class Posting:
    row: int
    period: str
    level: int | None
    site: int
    units: int
    unit_class: str = ""


def postings(path: Path, region: Region) -> Iterator[Posting]:
    rows = read_rows(path, all_names(_COLUMNS), region.settings.input)
    first, header = next(rows)
    body = [(row, [clean(cell) for cell in cells]) for row, cells in islice(rows, _MAX_ROWS + 1)]
    require_within(len(body), _MAX_ROWS, "rows", path)
    layout = _Layout(path, region, (first, header), body)
    for row, cells in layout.body:
        if not _is_total(cells[0]) or layout.is_site(cells[0]):
            try:
                cells += [""] * (len(layout.header) - len(cells))
                unit_class = layout.cell("class", cells)
                for posting in layout.read(row, cells):
                    yield replace(posting, unit_class=posting.unit_class or unit_class)
            except InputError as error:
                raise InputError(error.cause, path, row) from None


class _Layout:
    """What each column holds, told from the header and, where that is in doubt, from the cells."""

    def __init__(self, path: Path, region: Region, first: Row, body: list[Row]) -> None:
        self._sites, self.header, self.body = region.sites, first[1], body
        self._ids, self._names = Ids(region.sites.ids), Ids(region.sites.names)
        self._at = at = match_columns(self.header, _COLUMNS, path)
        if not at and self.header[0] == "1" and self.is_site("".join(self.header[1:])):
            at["level"], self.header, self.body = 0, ["level"], [first, *body]
        self._rest = rest = [k for k in range(len(self.header)) if k not in at.values()]
        numbered = [k for k in rest if _NUMBERED_SITE.fullmatch(fold(self.header[k]))]
        if "units" in at and "level" not in at and ("site" not in at or self._lists_sites()):
            at["level"] = at.pop("units")
        self._by_site = [k for k in rest if self.is_site(self.header[k])]
        self._by_level = [
            k for k in rest if _LEVEL.fullmatch(self.header[k]) or _is_home(self.header[k])
        ]
        periods = {fold(period.name) for period in region.periods}
        self._by_period = [k for k in rest if fold(self.header[k]).removeprefix("units") in periods]
        self._by_class = [k for k in rest if region.classes[region.class_of(self.header[k])]]
        self._listing = [at["site"]] if "site" in at else numbered
        self._listing += [k for k in rest if not self.header[k]]
        self._above: dict[str, str] = {}
        if "level" in at and "site" not in at and self._by_class:
            self.read = self._classes_across
        elif "level" in at:
            grid = "site" not in at and self._by_site and not self._is_triangle(self._by_site)
            self.read = self._sites_across if grid else self._sites_listed
        elif "site" in at:
            plain = "units" in at or not (self._by_level or self._by_period or self._by_class)
            self.read = self._sites_listed if plain else self._sites_down
        elif self._by_level:
            self.read = self._levels_across
        else:
            cause = "a table needs a column 'level', and a plan the columns 'site' and 'units'"
            raise InputError(f"{cause}; the columns are {some(self.header, 20)}", path, first[0])

    def is_site(self, text: str) -> bool:
        return self._find(text) >= 0

    def _sites_listed(self, row: int, cells: list[str]) -> Iterator[Posting]:
        """A row names one site or several, and perhaps their level and their units."""
        period, level = self.cell("period", cells), self._level(cells)
        units = _count(cells[self._at["units"]]) if "units" in self._at else 1
        named = [*(cells[k] for k in self._listing), *cells[len(self.header) :]]
        if units and "units" in self._at and not any(named):
            raise InputError("there are units, but no site")
        for cell in named:
            for site in self._sites_in(cell):
                yield Posting(row, period, level, site, units)

    def _sites_across(self, row: int, cells: list[str]) -> Iterator[Posting]:
        """A row for each level, and a column of counts for each site."""
        period, level = self.cell("period", cells), self._level(cells)
        for k in self._rest:
            # A count under any other title is most likely a misspelt site.
            if k in self._by_site or (
                cells[k] in ("1", "x", "X") and not _is_total(self.header[k])
            ):
                yield Posting(row, period, level, self._site(self.header[k]), _count(cells[k]))

    def _classes_across(self, row: int, cells: list[str]) -> Iterator[Posting]:
        """A row for each level, and a column of sites for each class."""
        period, level = self.cell("period", cells), self._level(cells)
        for k in self._by_class:
            for site in self._sites_in(cells[k]):
                yield Posting(row, period, level, site, 1, self.header[k])

    def _sites_down(self, row: int, cells: list[str]) -> Iterator[Posting]:
        """A row for each site, and a column of counts for each period, level or class."""
        period, site = self.cell("period", cells), self._site(cells[self._at["site"]])
        for k in self._by_period:
            own = fold(self.header[k]).removeprefix("units")
            yield Posting(row, own, None, site, _count(cells[k]))
        for k in [] if self._by_period else self._by_level:
            yield Posting(row, period, _level(self.header[k]), site, _count(cells[k]))
        for k in [] if self._by_period or self._by_level else self._by_class:
            yield Posting(row, period, None, site, _count(cells[k]), self.header[k])

    def _levels_across(self, row: int, cells: list[str]) -> Iterator[Posting]:
        """A column of sites for each level."""
        period = self.cell("period", cells)
        for k in self._by_level:
            for site in self._sites_in(cells[k]):
                yield Posting(row, period, _level(self.header[k]), site, 1)

    def cell(self, column: str, cells: list[str]) -> str:
        """An empty cell repeats the one above, as merged cells do."""
        if column in self._at:
            self._above[column] = cells[self._at[column]] or self._above.get(column, "")
        return self._above.get(column, "")

    def _level(self, cells: list[str]) -> int | None:
        return _level(self.cell("level", cells)) if "level" in self._at else None

    def _lists_sites(self) -> bool:
        """Whether some row names several sites, so that its `units` are a level."""
        column = self._at["site"]
        cells = {cells[column] for _, cells in self.body if len(cells) > column}
        parts = [_parts(cell) for cell in cells if not self.is_site(cell)]
        return any(len(each) > 1 and all(map(self.is_site, each)) for each in parts)

    def _is_triangle(self, columns: list[int]) -> bool:
        """Whether columns called 1, 2, 3 … hold a level's first, second, third … site."""
        if [self.header[k] for k in columns] != [str(k + 1) for k in range(len(columns))]:
            return False
        level = self._at["level"]
        rows = [
            [cells[k] for k in columns if k < len(cells) and cells[k]] for _, cells in self.body
        ]
        if not all(self.is_site(cell) for cells in rows for cell in cells):
            return False
        # Where ids are numbers too, counts are what adds up to the level.
        return not all(
            all(map(str.isdecimal, own))
            and [str(sum(map(int, own)))] == re.findall(r"\d+", "".join(cells[level : level + 1]))
            for own, (_, cells) in zip(rows, self.body, strict=True)
        )

    def _find(self, text: str) -> int:
        return site if (site := self._ids.find(text)) >= 0 else self._names.find(text)

    def _site(self, text: str) -> int:
        if (site := self._find(text)) < 0:
            raise InputError(unknown("site", text[:60], self._sites.ids))
        return site

    def _sites_in(self, cell: str) -> list[int]:
        if self.is_site(cell):
            return [self._find(cell)]
        sites: list[int] = []
        for part in _parts(cell):
            words = part.split()
            spaced = not self.is_site(part) and any(map(self.is_site, words))
            sites += map(self._site, words if spaced else [part])
        return sites


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;|+\n]", cell) if part.strip(" -")]


def _is_total(text: str) -> bool:
    return fold(text) in ("total", "sum")


def _is_home(text: str) -> bool:
    return fold(text) in ("home", "homes", "homesites")


def _level(text: str) -> int:
    if _is_home(text):
        return HOME
    if fold(text) == "closed":
        return CLOSED
    if not (match := _LEVEL.fullmatch(text)):
        raise InputError(f"level {text[:60]!r} is not a whole number, or 'home'")
    return int(match[1])


def _count(text: str) -> int:
    if text.casefold() in _MARKS:
        return _MARKS[text.casefold()]
    if not (match := re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", text)):
        raise InputError(f"{text[:60]!r} is not a number of units")
    return int(match[1])
