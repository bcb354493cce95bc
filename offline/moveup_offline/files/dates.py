"""Dates and times as people write them.

Cells are grouped by shape, which is their text with every digit made a 9. Each shape is parsed
once, and tells where the digits of each field stand, so the arithmetic runs on whole arrays.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.week import DAY_S
from moveup_offline.files.numbers import Cells

ORDERS = ("dmy", "mdy", "ymd")

_BLOCK_CELLS = 32_768
_LONGEST = 64
_FIRST_YEAR, _LAST_YEAR = 1971, 2099  # earlier dates are how systems write "none"
_YEARS_ZERO = [1, 1899, 1900, 1904, 1970]
_SPREADSHEET_EPOCH_DAYS = 25_569
_MONTH_STARTS = np.arange("1970-01", "2101-02", dtype="M8[M]").astype("M8[D]").astype(int)
_MONTHS = (
    "jan ene gen|feb fév fev|mar mär mrz mrt maa|apr avr abr|may mai mei mag|jun juin giu|"
    "jul juil lug|aug aoû ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_DATE = (
    r"(?:[^\W\d]{2,9}\.?,? )??(?:"
    r"(?P<a>9{1,4})(?P<mark>[-/.]) ?(?P<b>99?)[-/.] ?(?P<c>9{1,4})\.?"
    r"|(?P<day>99?|9999)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[^\W\d]{3,9})\.?[-/, ]*(?P<year>9{2,4})"
    r"|(?P<month2>[^\W\d]{3,9})\.?[-/ ](?P<day2>99?)(?:st|nd|rd|th)?[-/, ]+(?P<year2>9999|99)"
    r"|(?P<year3>9999)(?P<month3>99)(?P<day3>99))"
)
_CLOCK = (
    r"(?P<hour>99?)"
    r"(?:[:.h]?(?P<minute>99)(?:[:.]?(?P<second>99)(?:[.,:](?P<part>9+))?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?|\.?(?![a-z]))|uhr|hrs?)?"
    r" ?(?:(?:utc|gmt)?(?P<sign>[+-])(?P<hours>99?)(?::?(?P<minutes>99))?|(?P<zone>[a-z]{1,5}))?"
    r"(?: ?\[[\w/]+\]| [a-z]{3,4})?"
)
_SHAPES = [
    re.compile(pattern)
    for pattern in (
        rf"{_DATE}(?:(?:t|[ ,:_-]+(?:at )?|(?<=9{{8}})){_CLOCK})?",
        rf"(?=99?[:h]|9{{3,4}}$|9{{6}}$|99?\.99$){_CLOCK}",
        rf"{_CLOCK},? {_DATE}",
        rf"[a-z]{{3}} (?P<month2>[a-z]{{3}}) +(?P<day2>99?) {_CLOCK} (?P<year2>9999)",
    )
]
_NUMBER = re.compile(r"(?:9{5}|9{9,11}|9{13}|9{16}|9{19})(?:[.,]9+)?|9[.,]9+(?:e\+?99?)?")
_SPACES = [0x09, 0xA0, 0x2009, 0x202F]


@dataclass(frozen=True, eq=False)
class Stamps:
    """What cells say, before the order of day and month and the time zone are settled."""

    days: Floats  # [order, cell], since 1970; NaN where a reading gives no date
    clock_s: Floats  # [cell], since midnight; NaN where there is no time of day
    offset_s: Floats  # [cell], east of UTC; NaN for local time
    undated: Bools  # [cell], a time of day alone
    has_no_day: Bools  # [cell], on the day that stands for none: undated if no cell has a real one


def parse_stamps(cells: Cells, zone_names: Mapping[str, float]) -> Stamps:
    """`zone_names` gives the offset of each abbreviation, such as cest, that a cell may end in."""
    count, cells = len(cells), _padded(cells)
    stamps = Stamps(
        np.full((len(ORDERS), count), np.nan, np.float32),
        np.full(count, np.nan),
        np.full(count, np.nan, np.float32),
        np.zeros(count, bool),
        np.zeros(count, bool),
    )
    for start in range(0, count, _BLOCK_CELLS):
        block = cells[start : start + _BLOCK_CELLS]
        width = int(np.clip(np.strings.str_len(block).max(), 1, _LONGEST))
        letters = block.astype(f"U{width}").view(np.uint32).reshape(len(block), width)
        shapes = np.where(letters - ord("0") < 10, np.uint32(ord("9")), letters)
        keys = shapes @ np.random.default_rng(0).integers(2**63, size=width, dtype=np.uint64)
        order = np.argsort(keys, kind="stable")
        for alike in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            shape = "".join(" " if c in _SPACES else chr(c) for c in shapes[alike[0]].tolist() if c)
            if _NUMBER.fullmatch(shape := shape.lower()):
                _read_numbers(stamps, start + alike, block[alike])
            elif match := _layout(shape):
                _read_fields(stamps, start + alike, _Fields(match, letters[alike]), zone_names)
    if stamps.has_no_day.any() and not np.isnan(stamps.days).all():
        stamps.undated[stamps.has_no_day] = False
    return stamps


def _padded(cells: Cells) -> Cells:
    """Clocks such as 080500 or 0805 that were stored as numbers get their leading zeros back."""
    if not all(len(cell) <= 6 and (cell.isdecimal() or not cell) for cell in cells[:100].tolist()):
        return cells
    is_number = np.strings.isdecimal(cells)
    longest = int(np.strings.str_len(cells[is_number]).max(initial=0))
    return (
        np.where(is_number, np.strings.zfill(cells, longest), cells) if longest in (4, 6) else cells
    )


@lru_cache(4_096)
def _layout(shape: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape) for pattern in _SHAPES)), None)


class _Fields:
    """The fields of cells that share a shape."""

    def __init__(self, match: re.Match[str], letters: np.ndarray) -> None:
        self.text = {name: text for name, text in match.groupdict().items() if text}
        self._match, self._letters = match, letters

    def __getitem__(self, name: str) -> Ints:
        """The field's value in each cell. One that is absent is 0."""
        start, end = self._match.span(name) if name in self.text else (0, 0)
        digits = self._letters[:, start : min(end, start + 9)].astype(int) - ord("0")
        return digits @ 10 ** np.arange(digits.shape[1])[::-1]


def _read_numbers(stamps: Stamps, at: Ints, cells: Cells) -> None:
    """Epoch seconds and their thousandths are UTC. A spreadsheet's days are local."""
    value = np.strings.replace(cells, ",", ".").astype(float)
    is_serial = value < 100_000
    seconds = value / 1_000.0 ** np.searchsorted([1e11, 1e14, 1e17], value)
    seconds[is_serial] = np.round((value[is_serial] - _SPREADSHEET_EPOCH_DAYS) * DAY_S)
    days, stamps.clock_s[at] = np.divmod(seconds, DAY_S)
    known = (days >= 365) & (days < _MONTH_STARTS[-13])
    stamps.days[:, at] = np.where(known, days, np.nan)
    stamps.offset_s[at] = np.where(is_serial, np.nan, 0)
    stamps.undated[at] = (value > 0) & (value < 1)


def _read_fields(stamps: Stamps, at: Ints, cell: _Fields, zone_names: Mapping[str, float]) -> None:
    days = _days(cell)
    if "hour" in cell.text:
        stamps.clock_s[at] = clock_s = _clock_s(cell)
        stamps.has_no_day[at] = has_no_day = _has_no_day(cell)
        stamps.undated[at] = (days is None) | has_no_day
        days = None if days is None else np.where(np.isnan(clock_s), np.nan, days)
    if "sign" in cell.text:
        east_s = cell["hours"] * 3_600 + cell["minutes"] * 60
        stamps.offset_s[at] = -east_s if cell.text["sign"] == "-" else east_s
    elif "zone" in cell.text:
        if cell.text["zone"] not in zone_names:
            return
        stamps.offset_s[at] = zone_names[cell.text["zone"]]
    if days is not None:
        stamps.days[:, at] = days


def _has_no_day(cell: _Fields) -> Bools:
    """Spreadsheets and databases put a bare time of day on their day zero."""
    years = [
        name for name in ("a", "c", "year", "year2", "year3") if len(cell.text.get(name, "")) == 4
    ]
    return np.isin(cell[years[0] if years else "none"], _YEARS_ZERO)


def _clock_s(cell: _Fields) -> Floats:
    hour, minute, second = cell["hour"], cell["minute"], cell["second"]
    if "half" in cell.text:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (cell.text["half"] == "p"))
    part = cell["part"] / 10 ** min(len(cell.text.get("part", "")), 9)
    clock_s = hour * 3_600 + minute * 60 + second + part
    return np.where((clock_s <= DAY_S) & (minute < 60) & (second <= 60), clock_s, np.nan)


def _days(cell: _Fields) -> Floats | None:
    """As [order, cell], or as [cell] where every order gives the same."""
    text = cell.text
    if "a" in text:
        a, b, c = cell["a"], cell["b"], cell["c"]
        if len(text["a"]) > 2:
            return _civil(a, b, c)
        day_first = _civil(c, b, a)
        # Nobody puts the month first between points, unless the day leaves no choice.
        is_european = (text["mark"] == ".") & ~np.isnan(day_first)
        month_first = np.where(is_european, day_first, _civil(c, a, b))
        year_first = _civil(a, b, c) if len(text["c"]) == 2 else np.full(len(a), np.nan)
        return np.array([day_first, month_first, year_first])
    if "month" in text:
        day, year = ("year", "day") if len(text["day"]) == 4 else ("day", "year")
        return _civil(cell[year], _month(text["month"]), cell[day])
    if "month2" in text:
        return _civil(cell["year2"], _month(text["month2"]), cell["day2"])
    return _civil(cell["year3"], cell["month3"], cell["day3"]) if "year3" in text else None


def _month(name: str) -> int:
    spellings = enumerate(_MONTHS.split("|"), 1)
    return next((month for month, starts in spellings if name.startswith(tuple(starts.split()))), 0)


def _civil(year: Ints, month: Ints | int, day: Ints) -> Floats:
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, (year - 1970) * 12 + month - 1, 0)
    days = _MONTH_STARTS[index] + day - 1
    return np.where(valid & (days < _MONTH_STARTS[index + 1]), days, np.nan)
