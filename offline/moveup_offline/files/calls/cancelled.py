"""Calls that got no unit, and so were no work for the fleet."""

import re

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.status_times import AVAILABLE
from moveup_offline.files.calls.durations import DURATIONS
from moveup_offline.files.calls.row_fates import NO_UNIT, RowFates
from moveup_offline.files.numbers import is_blank
from moveup_offline.files.sheet import Sheet

_CANCELLED = re.compile(r"cancel|duplicate|storn|abbestell|dublette|geannuleerd|annul|dubbel", re.I)
_ON_THE_WAY = re.compile(r"scene|route|arriv|after disp|anfahrt|vor ort|onderweg|ter plaatse", re.I)
_UNSERVED = re.compile(r"\bno\b.*avail|unavail|mutual aid|kein .*(frei|verf)|geen .*beschik", re.I)


def skip_cancelled(sheet: Sheet, times_s: Floats, call: Ints, fates: RowFates) -> None:
    """Skip each call without a sign of a unit, if it was cancelled or if other calls show one.

    A call for which no unit was free stays: it is demand, and a replay may well serve it.
    """
    records_sending = not np.isnan(times_s[1:3]).all()
    if not records_sending and "disposition" not in sheet:
        return
    has_unit, is_timed = ~is_blank(sheet.cells("unit")), ~np.isnan(times_s)
    # A call is closed whether or not a unit went.
    is_served = is_timed[1:AVAILABLE].any(axis=0) | (is_timed[AVAILABLE:].any(axis=0) & has_unit)
    for column in sheet.columns.keys() & DURATIONS:
        is_served |= ~is_blank(sheet.cells(column)) & (sheet.cells(column) != "0")
    if not records_sending:
        is_served |= has_unit | sheet.matches("disposition", _ON_THE_WAY)

    def of_call(rows: Bools) -> Bools:
        return np.bincount(call, rows)[call] > 0

    unserved = ~of_call(is_served | sheet.matches("disposition", _UNSERVED))
    # Where most calls have no times, it is the record that is missing, and not the unit.
    if not records_sending or unserved[fates.kept].sum() > fates.kept.sum() / 2:
        unserved &= of_call(sheet.matches("disposition", _CANCELLED))
    fates.skip(unserved, NO_UNIT)
