"""From the rows that were kept to a trace."""

import re
from collections import Counter

import numpy as np

from moveup_contracts import status_times
from moveup_contracts.arrays import Floats, Ints, Texts
from moveup_contracts.notes import note
from moveup_contracts.region import Places
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.status_times import STATUSES
from moveup_contracts.trace import Responses, Trace
from moveup_offline.files.calls.call_ids import codes
from moveup_offline.files.calls.durations import (
    DURATIONS,
    drop_empty_departures,
    stated_s,
    with_transports,
)
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.names import fold
from moveup_offline.files.numbers import is_blank
from moveup_offline.files.sheet import Sheet

_BETWEEN_UNITS = re.compile(r"\s*[,;|+&]\s*| / ")
_IS_ALS = dict.fromkeys(["true", "yes", "y", "1"], "ALS")
_IS_ALS |= dict.fromkeys(["false", "no", "n", "0"], "BLS")


def assemble(
    sheet: Sheet,
    times_s: Floats,
    call: Ints,
    places: tuple[Floats, Floats, Ints],
    hospitals: Places,
    curve: TravelSettings,
    fates: RowFates,
) -> Trace:
    """`times_s` is [step, row], and `call` and each of `places` are [row]."""
    rows = np.flatnonzero(fates.kept)
    lat, lon, zone = places
    call, time_s = _in_order_of_time(call[rows], times_s[status_times.CALLED, rows])
    derived: dict[str, Floats] = {}
    responses = None
    if len(times_s) > 1:
        fates.repair(status_times.drop_disorder(times_s), "a status time out of order was left out")
        drop_empty_departures(times_s, sheet, fates)
        times_s = times_s[:, rows]
        leading = status_times.leading_rows(times_s, call)
        arrival_s = np.full(len(time_s), np.nan)
        np.fmin.at(arrival_s, call, times_s[status_times.ON_SCENE])
        scenes = lat[rows[leading]], lon[rows[leading]]
        jobs_s = with_transports(times_s[:, leading], *scenes, hospitals, curve, sheet)
        measured = *status_times.durations_s(jobs_s), arrival_s - time_s
        is_timed_from_dispatch = (times_s[status_times.DISPATCHED, leading] == time_s).all()
        if is_timed_from_dispatch and not np.isnan(arrival_s).all():
            cause = "the calls have no time before their dispatch, so responses lack the handling"
            note(f"{cause}; if a column has it, set columns.time", sheet.path)
        derived = dict(zip(DURATIONS, measured, strict=True))
        responses = _responses(sheet, times_s, call, rows, fates)
    else:
        leading = np.unique(call, return_index=True)[1]
    leading = rows[leading]
    durations = {}
    for column in DURATIONS:
        stated = stated_s(sheet, column, fates)[leading]
        durations[column] = np.where(np.isnan(stated), derived.get(column, np.nan), stated)
    hospital = _hospitals(sheet, hospitals, fates)[leading]
    return Trace(
        time_s,
        lat[leading],
        lon[leading],
        zone[leading],
        id=_texts(sheet, "id", leading),
        priority=_texts(sheet, "priority", leading),
        hospital=hospital,
        responses=responses,
        skipped=fates.skipped,
        repaired=fates.repaired,
        **durations,
    )


def _in_order_of_time(call: Ints, row_time_s: Floats) -> tuple[Ints, Floats]:
    """Number the calls from 0 in order of time. Gives each row's call, and each call's time."""
    kept, call = np.unique(call, return_inverse=True)
    time_s = np.full(len(kept), np.inf)
    np.minimum.at(time_s, call, row_time_s)
    order = np.argsort(time_s, kind="stable")
    return np.argsort(order)[call], time_s[order]


def _responses(sheet: Sheet, times_s: Floats, call: Ints, rows: Ints, fates: RowFates) -> Responses:
    listed = _texts(sheet, "unit", rows)
    unit = _one_each(listed)
    fates.repair(rows[unit != listed], "of several units in one cell, only one has the row's times")
    overlapping = status_times.end_at_next_dispatch(times_s, np.where(unit == "", -1, codes(unit)))
    fates.repair(rows[overlapping], "the unit was sent again while still busy")
    order = np.lexsort((times_s[status_times.DISPATCHED], call))
    order = order[~np.isnan(times_s[1:, order]).all(axis=0)]
    statuses = {f"{status}_s": times_s[step, order] for step, status in enumerate(STATUSES, 1)}
    classes = _texts(sheet, "class", rows[order])
    if "als" in fold(sheet.titles.get("class", "")):  # "ALS Unit" says yes or no
        classes = np.array([_IS_ALS.get(each.lower(), each) for each in classes], object)
    return Responses(call[order], unit[order], **statuses, unit_class=classes)


def _one_each(units: Texts) -> Texts:
    """Of a list such as "E1, M4", the unit that most often has a row to itself."""
    counts = Counter(units.tolist())
    chosen = {}
    for cell in filter(_BETWEEN_UNITS.search, counts):
        best = max(filter(None, _BETWEEN_UNITS.split(cell)), key=counts.__getitem__, default=cell)
        chosen[cell] = best if counts[best] else cell
    return np.array([chosen.get(cell, cell) for cell in units], object) if chosen else units


def _texts(sheet: Sheet, column: str, rows: Ints) -> Texts:
    cells = sheet.cells(column)[rows]
    if column != "id":
        cells[is_blank(cells)] = ""
        whole = np.strings.endswith(cells, ".0")  # as a table with gaps writes whole numbers
        cells[whole] = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in cells[whole].tolist()]
    return cells.astype(object)


def _hospitals(sheet: Sheet, hospitals: Places, fates: RowFates) -> Ints:
    if not len(hospitals):
        return np.full(len(sheet), -1)
    found = sheet.look_up("hospital", hospitals.ids + hospitals.names)
    unknown = (found < 0) & ~is_blank(sheet.cells("hospital"))
    fates.repair(unknown, "an unknown hospital gave way to the nearest")
    return np.where(found < 0, -1, found % len(hospitals))
