"""units.csv: a row for each shift of each unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import time
from pathlib import Path

from moveup_contracts.region import Sites
from moveup_contracts.roster import Crew, Shift
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.importing import InputSettings
from moveup_contracts.settings.operations import DAYS
from moveup_contracts.settings.priorities import folded
from moveup_contracts.week import DAY_S, week_second
from moveup_offline.files.limits import require_within
from moveup_offline.files.names import listed
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.sheet import Sheet, read_sheet

CLASS_NAMES = listed(
    "unit class, unit type, vehicle class, vehicle type, apparatus type, resource type, "
    "ambulance type, level of care, care level, service level, unit level, capability, "
    "fahrzeugtyp, fahrzeugart, voertuigtype, voertuigsoort"
)
_ALIASES = {
    "id": ("unit", "unit id", "call sign", "vehicle", "name"),
    "home": ("home site", "home station", "site", "station", "base"),
    "shift_start": ("start", "start time", "on duty"),
    "shift_end": ("end", "end time", "off duty"),
    "break_start": (),
    "break_end": (),
    "days": ("day", "weekdays"),
    "class": (*CLASS_NAMES, "type", "level"),
}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m?\.?)?")
_SPANS = {"": "mon-sun", "all": "mon-sun", "daily": "mon-sun"}
_SPANS |= {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


def read_units(path: Path, sites: Sites, options: InputSettings) -> tuple[Crew, ...]:
    sheet = read_sheet(path, _ALIASES, options)
    sheet.require("id")
    sheet.refuse(sheet.cells("id") == "", "id", "")
    ids = sheet.text("id")
    require_within(len(set(ids)), MAX_UNITS, "units", path)
    homes = sheet.indices("home", "site", sites.ids)
    crews: dict[str, Crew] = {}
    for index, unit in enumerate(ids):
        home = sites.ids[homes[index]] if homes[index] >= 0 else None
        shift, before = _shift(sheet, index), crews.get(unit)
        if before and not (shift and before.shifts):
            raise sheet.error(index, f"duplicate id {unit!r}: each of its rows needs a shift")
        if before and home and before.home not in (None, home):
            raise sheet.error(index, f"unit {unit!r} already has the home {before.home!r}")
        before, own = before or Crew(unit), sheet.cells("class")[index]
        if own and folded(before.unit_class) not in ("", folded(own)):
            raise sheet.error(index, f"unit {unit!r} already has the class {before.unit_class!r}")
        shifts = before.shifts + ((shift,) if shift else ())
        crews[unit] = Crew(unit, home or before.home, shifts, before.unit_class or own)
    for site, capacity in zip(sites.ids, sites.capacity, strict=True):
        always = [crew.id for crew in crews.values() if crew.home == site and not crew.shifts]
        if len(always) > capacity:
            cause = f"{len(always)} units have the home {site!r}, whose capacity is {capacity}"
            raise sheet.error(ids.index(always[capacity]), cause)
    return tuple(crews.values())


def write_units(path: Path, roster: Sequence[Crew]) -> None:
    def rows(crew: Crew) -> Iterator[tuple[object, ...]]:
        if not crew.shifts:
            yield crew.id, crew.home, *[None] * 5, crew.unit_class
        for shift in crew.shifts:
            days = " ".join(DAYS[day] for day in shift.days)
            for pause in shift.breaks or [(None, None)]:
                yield crew.id, crew.home, shift.start, shift.end, *pause, days, crew.unit_class

    write_csv(path, list(_ALIASES), (row for crew in roster for row in rows(crew)))


def _shift(sheet: Sheet, index: int) -> Shift | None:
    hours, pause = _span(sheet, index, "shift"), _span(sheet, index, "break")
    days = sheet.cells("days")[index]
    if not (hours or pause or days):
        return None
    try:
        shift = Shift(*hours or (time(), time()), days=_days(days))
    except ValueError:
        raise sheet.error(index, f"days {days!r} is not like mon-fri or sat sun") from None
    if not pause:
        return shift
    first, last, end = (
        (week_second(0, clock) - week_second(0, shift.start)) % DAY_S
        for clock in (*pause, shift.end)
    )
    if hours and not first < (last or DAY_S) <= (end or DAY_S):
        raise sheet.error(index, "the break does not lie within the shift")
    return replace(shift, breaks=(pause,))


def _span(sheet: Sheet, index: int, kind: str) -> tuple[time, time] | None:
    columns = f"{kind}_start", f"{kind}_end"
    cells = [sheet.cells(column)[index] for column in columns]
    if not any(cells):
        return None
    if not all(cells):
        raise sheet.error(index, f"a {kind} needs both {columns[0]} and {columns[1]}")
    return _clock(sheet, index, cells[0]), _clock(sheet, index, cells[1])


def _clock(sheet: Sheet, index: int, cell: str) -> time:
    if re.fullmatch(r"0[.,]\d+", cell):  # a spreadsheet's fraction of a day
        minutes = round(float(cell.replace(",", ".")) * 1_440)
        return time(minutes // 60 % 24, minutes % 60)
    match = _CLOCK.fullmatch(cell.lower())
    if not match or int(match[1]) > (12 if match[4] else 24):
        raise sheet.error(index, f"{cell[:60]!r} is not a time of day like 07:00")
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1]) % 24
    return time(hour, int(match[2] or 0), int(match[3] or 0))


def _days(cell: str) -> tuple[int, ...]:
    days: set[int] = set()
    text = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", _SPANS.get(cell.lower(), cell.lower()))
    for part in re.split(r"[\s,;|/+]+", text):
        first, last = (DAYS.index(name[:3]) for name in (part.split("-") * 2)[:2])
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))
