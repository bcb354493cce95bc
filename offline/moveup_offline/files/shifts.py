"""Times of day, shifts and days of the week as rosters write them. A `ValueError` says why not."""

import re
from datetime import time

Hours = tuple[time, time]

_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.hu]?([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m?\.?|uhr|uur|hrs?|h|u)?"
)
_ONE = r"\d[\d:.hu]*(?:\s*(?:[ap]\.?m?\.?|uhr|uur|hrs?)(?![a-z]))?"
_UNTIL = r"\s*(?:[-–—]|\b(?:to|thru|through|bis|tot|t/m)\b)\s*"
_SPAN = re.compile(rf"({_ONE}){_UNTIL}({_ONE})")
_ALWAYS = re.compile(r"24\s*(?:[/x]\s*7|h|hrs?|hours?|std\.?|uur)?")
_DAY_ZERO = re.compile(r"^(?:1899|1900|1904|1970)-\d\d-\d\d[t ]")
_DAYS = (
    "monday montag maandag m",
    "tuesday dienstag dinsdag t",
    "wednesday mittwoch woensdag w wed",
    "thursday donnerstag donderdag r",
    "friday freitag vrijdag f",
    "saturday samstag sonnabend zaterdag",
    "sunday sonntag zondag",
)
_SPANS = dict.fromkeys(["", "all", "daily", "every day", "täglich", "dagelijks"], "mon-sun")
_SPANS |= dict.fromkeys(["weekday", "weekdays", "wochentags", "werkdagen"], "mon-fri")
_SPANS |= dict.fromkeys(["weekend", "weekends", "wochenende"], "sat-sun")


def parse_clock(cell: str) -> time:
    if re.fullmatch(r"0[.,]\d+", cell):  # a spreadsheet's fraction of a day
        minutes = round(float(cell.replace(",", ".")) * 1_440)
        return time(minutes // 60 % 24, minutes % 60)
    match = _CLOCK.fullmatch(_DAY_ZERO.sub("", cell.lower()))
    if not match or int(match[1]) > (12 if match[4] else 24):
        raise ValueError(f"{cell[:60]!r} is not a time of day like 07:00")
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1]) % 24
    return time(hour, int(match[2] or 0), int(match[3] or 0))


def parse_shift(cell: str) -> tuple[Hours | None, tuple[int, ...] | None]:
    """The hours in a cell such as "Mon-Fri 0700-1900", none for all day, and its days if any."""
    text = cell.lower()[:200]
    if _ALWAYS.fullmatch(text):
        return None, None
    if len(spans := list(_SPAN.finditer(text))) != 1:
        raise ValueError(f"{cell[:60]!r} is not a shift like 07:00-19:00")
    hours = parse_clock(spans[0][1]), parse_clock(spans[0][2])
    rest = text.replace(spans[0][0], " ").strip(" ,:;()")
    has_days = rest in _SPANS or any(
        day_of(word) is not None for word in re.findall(r"\w\w+", rest)
    )
    return hours, parse_days(rest) if rest and has_days else None


def parse_days(cell: str) -> tuple[int, ...]:
    """0 is Monday."""
    days: set[int] = set()
    text = re.sub(_UNTIL, "-", _SPANS.get(cell.lower(), cell.lower()[:200]))
    for part in re.split(r"(?:[\s,;|/+&]|\b(?:and|und|en)\b)+", text):
        first, last = map(day_of, (part.split("-") * 2)[:2])
        if first is None or last is None:
            raise ValueError(f"days {cell[:60]!r} is not like mon-fri or sat sun")
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def day_of(word: str) -> int | None:
    """The day that a name, or the start of one, stands for."""
    word = word.lower().rstrip(".")
    for day, names in enumerate(_DAYS):
        for name in names.split():
            if word == name or (len(word) > 1 and f"{name}s".startswith(word)):
                return day
    return None
