"""units.csv: a row for each shift of each unit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from moveup_contracts.notes import note
from moveup_contracts.region import Sites
from moveup_contracts.roster import Crew, Shift
from moveup_contracts.settings import Settings
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.operations import DAYS
from moveup_contracts.settings.priorities import folded
from moveup_contracts.week import DAY_S, week_second
from moveup_offline.files.columns.roles import Casting, ColumnsRead, Role, Test, open_table
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.dated_roster import as_one_week
from moveup_offline.files.formats import Row
from moveup_offline.files.limits import require_within
from moveup_offline.files.numbers import parse_number
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.sheet import collect, whole_sheet
from moveup_offline.files.shifts import Hours, day_of, parse_clock, parse_days, parse_shift

CLASS_PHRASES = "unit class, unit type, class, agency class"
_WRITTEN = ("id", "home", "shift_start", "shift_end", "break_start", "break_end", "days", "class")
_IS_OFF = {"", "0", "no", "n", "false", "off", "-", "nein", "nee", "frei", "vrij"}
_IS_ON = {"x", "1", "yes", "y", "true", "on", "ja", "j", "✓"}


def _holds(parse: Callable[[str], object]) -> Test:
    def parses(cell: str) -> bool:
        try:
            parse(cell)
        except ValueError:
            return False
        return True

    return lambda column: column.mostly(sum(map(parses, column.values)))


_OF_SHIFT = "shift time hours"
_ROLES = {
    "id": Role("unit id, unit, callsign, unit name, unit number, id, name", "unit name"),
    "home": Role("home station, home, station", "unit id code number name location"),
    "shift_start": Role("start", _OF_SHIFT),
    "shift_end": Role("end, to", _OF_SHIFT),
    "break_start": Role("break start", "time"),
    "break_end": Role("break end", "time"),
    "days": Role("day", "week shift agency"),
    "class": Role(f"{CLASS_PHRASES}, type"),
    "shift": Role(
        "shift, hours, time", f"{_OF_SHIFT} agency", _holds(parse_shift), is_checked=True
    ),
    "shift_hours": Role("hours, duration", _OF_SHIFT, lambda column: column.is_numeric),
}
_DATE = Role("date", "shift start", lambda column: column.has_dates)


def read_units(path: Path, sites: Sites, settings: Settings) -> tuple[Crew, ...]:
    casting, rows = _cast(path, settings)
    sheet = whole_sheet(collect(path, settings.input, casting.header, casting.indices, rows))
    sheet = as_one_week(sheet)
    sheet.refuse(sheet.cells("id") == "", "id", "")
    ids = sheet.text("id")
    require_within(len(set(ids)), MAX_UNITS, "units", path)
    homes = sheet.look_up("home", sites.ids)
    by_name = sheet.look_up("home", sites.names)
    sheet.where((homes < 0) & (by_name < 0)).indices("home", "site", sites.ids)
    homes = np.where(homes < 0, by_name, homes)
    crews: dict[str, Crew] = {}
    for index, unit in enumerate(ids):
        home = sites.ids[homes[index]] if homes[index] >= 0 else None
        try:
            shift = _shifts({column: cells[index] for column, cells in sheet.columns.items()})
        except ValueError as error:
            raise sheet.error(index, str(error)) from None
        before = crews.get(unit)
        if before and not (shift and before.shifts):
            raise sheet.error(index, f"duplicate id {unit!r}: each of its rows needs a shift")
        if before and home and before.home not in (None, home):
            raise sheet.error(index, f"unit {unit!r} already has the home {before.home!r}")
        before, own = before or Crew(unit), sheet.cells("class")[index]
        if own and folded(before.unit_class) not in ("", folded(own)):
            raise sheet.error(index, f"unit {unit!r} already has the class {before.unit_class!r}")
        shifts = before.shifts + shift
        crews[unit] = Crew(unit, home or before.home, shifts, before.unit_class or own)
    for site, capacity in zip(sites.ids, sites.capacity, strict=True):
        always = [crew.id for crew in crews.values() if crew.home == site and not crew.shifts]
        if len(always) > capacity:
            cause = f"{len(always)} units have the home {site!r}, whose capacity is {capacity}"
            raise sheet.error(ids.index(always[capacity]), cause)
    return tuple(crews.values())


def unit_columns(path: Path, settings: Settings) -> ColumnsRead:
    """What the columns of a roster are taken for."""
    return _cast(path, settings)[0].summary()


def write_units(path: Path, roster: Sequence[Crew]) -> None:
    def rows(crew: Crew) -> Iterator[tuple[object, ...]]:
        if not crew.shifts:
            yield crew.id, crew.home, *[None] * 5, crew.unit_class
        for shift in crew.shifts:
            days = " ".join(DAYS[day] for day in shift.days)
            for pause in shift.breaks or [(None, None)]:
                yield crew.id, crew.home, shift.start, shift.end, *pause, days, crew.unit_class

    write_csv(path, _WRITTEN, (row for crew in roster for row in rows(crew)))


def _cast(path: Path, settings: Settings) -> tuple[Casting, Iterator[Row]]:
    casting, rows = open_table(path, _ROLES | dict.fromkeys(DAYS, Role()), settings, "units")
    casting.cast("id", _ROLES["id"], lambda each: each.text == "id" or not each.is_counter, False)
    for name, role in _ROLES.items():
        is_second_best = ("shift_end" in casting) or (
            name == "shift_hours" and "shift_start" not in casting
        )
        if not (name in ("shift", "shift_hours") and is_second_best):
            casting.cast(name, role, matters=name not in ("id", "home", "class"))
    casting.cast("days", _DATE, matters=False)
    if "id" not in casting:
        raise casting.missing("id")
    named = ((day_of(each.text), each) for each in casting.spare if len(each.text) > 1)
    if len(by_day := {DAYS[day]: each for day, each in named if day is not None}) >= 5:
        casting.found |= by_day
    for column in casting.spare:
        _note_ignored(casting, column)
    return casting, rows


def _note_ignored(casting: Casting, column: Column) -> None:
    is_clock = _holds(parse_clock)(column) and any(len(cell) > 3 for cell in column.values)
    has_hours = "shift" in casting or "shift_start" in casting
    if _holds(parse_days)(column):
        roles = ["days"]
    elif _holds(parse_shift)(column) or ("shift" in column.title.words and not has_hours):
        roles = ["shift"]
    elif is_clock and (column.has_times or not has_hours) and "postcode" not in column.title.words:
        roles = ["break_start", "break_end"] if has_hours else ["shift_start", "shift_end"]
    else:
        return
    if column.values and not casting.stated.issuperset(roles):
        flags = " or ".join(casting.flag(role, column.text) for role in roles)
        cause = f"the column {column.text!r} looks like a shift, and is ignored"
        note(f"{cause}; if it has hours or days, add {flags}", casting.path)


def _shifts(row: Mapping[str, str]) -> tuple[Shift, ...]:
    """A row has one, or one for each day's column. With none, the unit is always on duty."""
    hours, days = parse_shift(row["shift"]) if row.get("shift") else (None, None)
    if row.get("shift_hours") and row.get("shift_start"):
        start, length = parse_clock(row["shift_start"]), parse_number(row["shift_hours"], None)
        if not 0 < length <= 24:
            raise ValueError(f"a shift lasts up to 24 hours, not {row['shift_hours'][:60]!r}")
        hours = start, (datetime.combine(date.min, start) + timedelta(hours=length)).time()
    else:
        hours = _span(row, "shift") or hours
    pause = _span(row, "break")
    days = parse_days(row["days"]) if row.get("days") else days
    marks = {day: row[name].lower() for day, name in enumerate(DAYS) if name in row}
    if not marks:
        return (_shift(hours, days, pause),) if hours or pause or days else ()
    days_of: dict[Hours | None, list[int]] = {}
    for day, mark in marks.items():
        if mark not in _IS_OFF:
            days_of.setdefault(hours if mark in _IS_ON else parse_shift(mark)[0], []).append(day)
    if not days_of:
        raise ValueError("the unit is on duty on no day; leave out its row")
    return tuple(_shift(own, tuple(days), pause) for own, days in days_of.items())


def _shift(hours: Hours | None, days: tuple[int, ...] | None, pause: Hours | None) -> Shift:
    shift = Shift(*hours or (time(), time()), days=days or parse_days(""))
    if not pause:
        return shift
    first, last, end = (
        (week_second(0, clock) - week_second(0, shift.start)) % DAY_S
        for clock in (*pause, shift.end)
    )
    if hours and not first < (last or DAY_S) <= (end or DAY_S):
        raise ValueError("the break does not lie within the shift")
    return replace(shift, breaks=(pause,))


def _span(row: Mapping[str, str], kind: str) -> Hours | None:
    start, end = row.get(f"{kind}_start", ""), row.get(f"{kind}_end", "")
    if bool(start) != bool(end):
        raise ValueError(f"a {kind} needs both {kind}_start and {kind}_end")
    return (parse_clock(start), parse_clock(end)) if start else None
