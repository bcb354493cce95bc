"""A roster with a row for each date, read as one week that repeats."""

from dataclasses import replace

import numpy as np

from moveup_contracts.notes import note
from moveup_contracts.settings.operations import DAYS
from moveup_contracts.week import DAY_S
from moveup_offline.files.calls.times import date_order
from moveup_offline.files.dates import Stamps, parse_stamps
from moveup_offline.files.numbers import Cells, as_cells
from moveup_offline.files.sheet import Sheet

_THURSDAY = 3  # 1 January 1970


def as_one_week(sheet: Sheet) -> Sheet:
    """With days of the week and times of day in place of dates. Of several weeks, the first."""
    dated = {name: each for name in ("shift_start", "days") if (each := _dates(sheet, name))}
    if not dated:
        return sheet
    source = next(iter(dated))
    order = date_order(sheet, dated, source)
    day, columns = dated[source].days[order], dict(sheet.columns)
    sheet.refuse(np.isnan(day), source, "has no date, though other rows do")
    if source == "shift_start":
        columns[source] = _clocks(dated[source])
    if end := _dates(sheet, "shift_end"):
        columns["shift_end"] = _clocks(end)
        length_s = (end.days[order] - day) * DAY_S + end.clock_s - dated[source].clock_s
        sheet.refuse(length_s > DAY_S, "shift_end", "is over 24 hours on; give each day a row")
    # A single date says when the list was made.
    names = [DAYS[(int(each) + _THURSDAY) % 7] for each in day] if np.ptp(day) else [""] * len(day)
    if not (first_week := day < day.min() + 7).all():
        note("has dates in more than one week, so its first seven days stand for all", sheet.path)
    return replace(sheet, columns=columns | {"days": as_cells(names)}).where(first_week)


def _dates(sheet: Sheet, column: str) -> Stamps | None:
    stamps = parse_stamps(sheet.cells(column), {})
    return stamps if (~np.isnan(stamps.days)).any(axis=0).mean() > 0.5 else None


def _clocks(stamps: Stamps) -> Cells:
    minutes = np.nan_to_num(stamps.clock_s / 60).round().astype(int).tolist()
    return as_cells([f"{each // 60:02}:{each % 60:02}" for each in minutes])
