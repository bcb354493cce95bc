"""From the rows that were kept to a trace."""

import re

import numpy as np

from moveup_contracts.arrays import Floats, Ints, Texts
from moveup_contracts.files.calls import statuses
from moveup_contracts.files.calls.columns import DURATIONS
from moveup_contracts.files.calls.grouping import codes
from moveup_contracts.files.calls.ledger import Ledger
from moveup_contracts.files.calls.placing import look_up
from moveup_contracts.files.names import Ids, fold
from moveup_contracts.files.numbers import is_blank
from moveup_contracts.files.sheet import Sheet
from moveup_contracts.region import Places
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.week import DAY_S


def assemble(
    sheet: Sheet,
    times_s: Floats,
    call: Ints,
    places: tuple[Floats, Floats, Ints],
    hospitals: Places,
    ledger: Ledger,
) -> Trace:
    """`times_s` is [step, row], and `call` and each of `places` are [row]."""
    rows = np.flatnonzero(ledger.kept)
    call, time_s = _in_order_of_time(call[rows], times_s[statuses.CALLED, rows])
    derived: dict[str, Floats] = {}
    responses = None
    if len(times_s) > 1:
        statuses.drop_disorder(times_s, ledger)
        times_s = times_s[:, rows]
        leading = statuses.leading_rows(times_s, call)
        arrival_s = np.full(len(time_s), np.nan)
        np.fmin.at(arrival_s, call, times_s[statuses.ON_SCENE])
        measured = *statuses.durations_s(times_s[:, leading]), arrival_s - time_s
        derived = dict(zip(DURATIONS, measured, strict=True))
        responses = _responses(sheet, times_s, call, rows, ledger)
    else:
        leading = np.unique(call, return_index=True)[1]
    leading = rows[leading]
    durations = {}
    for column in DURATIONS:
        stated = _stated_s(sheet, column, ledger)[leading]
        durations[column] = np.where(np.isnan(stated), derived.get(column, np.nan), stated)
    lat, lon, zone = places
    hospital = _hospitals(sheet, hospitals, ledger)[leading]
    return Trace(
        time_s,
        lat[leading],
        lon[leading],
        zone[leading],
        id=_texts(sheet, "id", leading),
        priority=_texts(sheet, "priority", leading),
        hospital=hospital,
        responses=responses,
        skipped=ledger.skipped,
        repaired=ledger.repaired,
        **durations,
    )


def _in_order_of_time(call: Ints, row_time_s: Floats) -> tuple[Ints, Floats]:
    """Number the calls from 0 in order of time. Gives each row's call, and each call's time."""
    kept, call = np.unique(call, return_inverse=True)
    time_s = np.full(len(kept), np.inf)
    np.minimum.at(time_s, call, row_time_s)
    order = np.argsort(time_s, kind="stable")
    return np.argsort(order)[call], time_s[order]


def _responses(sheet: Sheet, times_s: Floats, call: Ints, rows: Ints, ledger: Ledger) -> Responses:
    unit = _texts(sheet, "unit", rows)
    overlapping = statuses.end_at_next_dispatch(times_s, np.where(unit == "", -1, codes(unit)))
    ledger.repair(rows[overlapping], "the unit was sent again while still busy")
    order = np.lexsort((times_s[statuses.DISPATCHED], call))
    order = order[~np.isnan(times_s[1:, order]).all(axis=0)]
    return Responses(call[order], unit[order], *times_s[1:, order])


def _texts(sheet: Sheet, column: str, rows: Ints) -> Texts:
    return sheet.cells(column)[rows].astype(object)


def _stated_s(sheet: Sheet, column: str, ledger: Ledger) -> Floats:
    if column not in sheet:
        return np.full(len(sheet), np.nan)
    in_minutes = re.search(r"min(s|utes)?$", fold(sheet.titles[column]))
    seconds = sheet.numbers(column) * (60 if in_minutes else 1)
    faulty = ~((seconds >= 0) & (seconds <= DAY_S))
    seconds[faulty] = np.nan
    faulty[faulty] = ~is_blank(sheet.cells(column)[faulty])
    ledger.repair(faulty, f"{column} was negative, over a day or no number, and was left out")
    return seconds


def _hospitals(sheet: Sheet, hospitals: Places, ledger: Ledger) -> Ints:
    found = look_up(sheet, "hospital", Ids(hospitals.ids + hospitals.names))
    unknown = (found < 0) & ~is_blank(sheet.cells("hospital"))
    ledger.repair(unknown, "an unknown hospital gave way to the nearest")
    return np.where(found < 0, -1, found % len(hospitals))
