"""The durations of calls: as a column states them, or as far as the status times tell."""

import re

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.geo import Nearest
from moveup_contracts.notes import note
from moveup_contracts.region import Places
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.status_times import AT_HOSPITAL, AVAILABLE, ON_SCENE, TRANSPORTING
from moveup_contracts.travel import curve_s
from moveup_contracts.week import DAY_S
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.columns.titles import parse_title
from moveup_offline.files.numbers import is_blank, parse_numbers
from moveup_offline.files.sheet import Sheet

DURATIONS = ("on_scene_s", "handover_s", "response_s")
_UNITS_S = {"seconds": 1, "minutes": 60, "hours": 3_600}
_LEAST_MEDIAN_S = 120  # of any of these durations, in any service
_SHORTEST_TRANSPORT_S = 180  # with its handover
_STAYED = re.compile(
    r"refus|(no|not|non|without)[- ](\w+ )?(transport|convey|patient)|see (&|and) treat|released"
    r"|verweiger|kein(en)? (transport|patient)|fehlfahrt|geen vervoer|geweigerd|ehgv",
    re.IGNORECASE,
)


def stated_s(sheet: Sheet, column: str, fates: RowFates) -> Floats:
    """A column of numbers in the unit that its title or else their size gives, or of clocks."""
    if column not in sheet:
        return np.full(len(sheet), np.nan)
    cells, title = sheet.cells(column), sheet.titles[column]
    unit_s = next((s for unit, s in _UNITS_S.items() if unit in parse_title(title).words), None)
    colons = np.strings.count(cells, ":")
    seconds = sheet.numbers(column)
    is_plain, is_short = colons == 0, colons == 1
    seconds[is_plain] *= unit_s or _unit_by_size_s(seconds[is_plain], sheet, title)
    if is_short.any():
        seconds[is_short] = parse_numbers(np.strings.add(cells[is_short], ":00"), None) / 60
        if unit_s == 3_600 or re.search(r"\bhh?:mm\b(?!:)", title, re.IGNORECASE):
            seconds[is_short] *= 60
        elif not unit_s and "mm:ss" not in title.lower():
            seconds[is_short] *= _unit_by_size_s(seconds[is_short], sheet, title, "hours:minutes")
    faulty = ~((seconds >= 0) & (seconds <= DAY_S))
    seconds[faulty] = np.nan
    faulty[faulty] = ~is_blank(cells[faulty])
    fates.repair(faulty, f"{column} was negative, over a day or no number, and was left out")
    if column == "handover_s":
        _fill_empty_handovers(seconds, sheet)
    return seconds


def _fill_empty_handovers(seconds: Floats, sheet: Sheet) -> None:
    """In place, where nothing else tells of a transport. In moveup's own form, empty is unknown."""
    title, empty = sheet.titles["handover_s"], is_blank(sheet.cells("handover_s"))
    is_only_sign = not ("transporting" in sheet or "at_hospital" in sheet or (seconds == 0).any())
    if title != "handover_s" and is_only_sign and empty.any():
        note(f"a call with an empty {title!r} counts as not transported", sheet.path)
        seconds[empty] = 0


def drop_empty_departures(times_s: Floats, sheet: Sheet, fates: RowFates) -> None:
    """Crews also stamp "left scene" without a patient. Leave that time out, in place."""
    left_s = times_s[TRANSPORTING]
    is_brief = times_s[AVAILABLE] - left_s < _SHORTEST_TRANSPORT_S
    is_empty = ~np.isnan(left_s) & np.isnan(times_s[AT_HOSPITAL])
    is_empty &= is_brief | sheet.matches("disposition", _STAYED)
    left_s[is_empty] = np.nan
    fates.repair(is_empty, "the unit left the scene, but with no sign of a transport")


def _unit_by_size_s(numbers: Floats, sheet: Sheet, title: str, larger: str = "minutes") -> int:
    numbers = numbers[numbers > 0]
    if not len(numbers) or (median := np.median(numbers)) >= _LEAST_MEDIAN_S:
        return 1
    name, unit_s = ("fractions of a day", DAY_S) if median < 0.1 else (larger, 60)
    note(
        f"{title!r} names no unit and is too short for seconds, so it is read as {name}", sheet.path
    )
    return unit_s


def with_transports(
    times_s: Floats,
    lat: Floats,
    lon: Floats,
    hospitals: Places,
    curve: TravelSettings,
    sheet: Sheet,
) -> Floats:
    """Status times in which a transport has both its ends, if the export records only one.

    The other follows from the distance to the nearest hospital, and the job keeps its length.
    """
    times_s = times_s.copy()
    left_s, there_s = times_s[TRANSPORTING], times_s[AT_HOSPITAL]
    if not len(hospitals):  # the drive counts as handover
        left_s[:] = there_s[:] = np.fmin(left_s, there_s)
        return times_s
    if (no_start := _is_empty(left_s)) == _is_empty(there_s):
        return times_s
    drive_s = curve_s(Nearest(hospitals.lat, hospitals.lon).find(lat, lon)[1], curve)
    if no_start:
        left_s[:] = there_s - np.fmin(drive_s, there_s - times_s[ON_SCENE])
    else:
        there_s[:] = left_s + np.fmin(drive_s, times_s[AVAILABLE] - left_s)
    lacking, estimated = (
        ("transporting", "time on scene") if no_start else ("at_hospital", "handover")
    )
    note(
        f"there is no time for {lacking}, so the {estimated} is an estimate: what the drive to the "
        "nearest hospital leaves of the job",
        sheet.path,
    )
    return times_s


def _is_empty(times_s: Floats) -> bool:
    unknown: Bools = np.isnan(times_s)
    return bool(unknown.all())
