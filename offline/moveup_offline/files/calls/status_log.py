"""A log with a row per change of status, read as if it had a row per unit response."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.groups import first_of_each
from moveup_contracts.notes import note, some
from moveup_contracts.status_times import AVAILABLE, CALLED, DISPATCHED, ON_SCENE, STATUSES
from moveup_offline.files.calls.call_ids import codes, group_by_key, has_no_id
from moveup_offline.files.calls.row_fates import BETWEEN_CALLS, RowFates
from moveup_offline.files.calls.time_columns import STATUS_ROLES
from moveup_offline.files.columns.roles import Role
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.columns.titles import parse_title
from moveup_offline.files.names import fold
from moveup_offline.files.numbers import is_blank
from moveup_offline.files.sheet import Sheet

STATUS = Role(
    "unit status, status, change, event type, event, type, description",
    "unit code name description change call incident id number to final",
    is_checked=True,
)
_STEPS = ("received", *STATUSES)
_UNKNOWN, _IGNORED = -1, -2
_CODES = {
    "received": "new rec",
    "dispatched": "d dp di ds c",
    "en_route": "e er en 3",
    "on_scene": "ar os ao ons onsc 4",
    "transporting": "t tr tx th 7",
    "at_hospital": "ta ah ad tc 8",
    "available": "av am aq ak uc cl is 1 2",
    "ignored": "0 5 6 9",  # on a German radio
}
_BY_CODE = {code: status for status, each in _CODES.items() for code in each.split()}
_PHRASES = {
    "received": Role("received, created, entry, psap, call, answered", "call incident event"),
    **{name: role for name, role in STATUS_ROLES.items() if name != "at_station"},
    "en_route": Role(f"{STATUS_ROLES['en_route'].phrases}, departed, response", "unit to incident"),
    "on_scene": Role("scene, arrived", "unit arrived incident patient location"),
    "dispatched": Role(f"{STATUS_ROLES['dispatched'].phrases}, alarm", "unit call incident"),
    "available": Role(
        f"{STATUS_ROLES['available'].phrases}, station, back, end",
        "unit call incident event case station scene back to radio callsign",
    ),
}
_POSITION = ("lat", "lon", "position", "zone")


def step_of(code: str, stated: Mapping[str, str]) -> int:
    """An index into the steps of a response, or a negative number."""
    status = {fold(key): value for key, value in stated.items()}.get(fold(code))
    status = status or _BY_CODE.get(fold(code))
    if not status:
        title = parse_title(code)
        status = next((name for name, role in _PHRASES.items() if role.rank(title)), "")
        if not status and "cancel" in code.lower():
            status = "available"
        elif not status and title.words & {"other", "handover", "patient"}:
            status = "ignored"
    return _STEPS.index(status) if status in _STEPS else _IGNORED if status else _UNKNOWN


def are_steps(column: Column, stated: Mapping[str, str]) -> bool:
    """Whether the column holds all that a unit goes through, and not how each call ended."""
    steps = {cell: step_of(cell, stated) for cell in set(column.values)}
    if not column.title.words & {"status", "change"} and any(len(cell) < 3 for cell in steps):
        return False
    counts = np.bincount([steps[cell] for cell in column.values if steps[cell] >= 0], minlength=7)
    is_whole = counts[ON_SCENE] and counts[:ON_SCENE].any()
    return column.mostly(counts.sum()) and bool(is_whole)


def fold_log(sheet: Sheet, logged_s: Floats, fates: RowFates) -> tuple[Sheet, Floats, Ints]:
    """Let one row of each response stand for it. `logged_s` is [call's time or status's, row].

    Gives the sheet with that row's gaps filled, the times as [step, row], and each row's call.
    """
    called_s, moment_s = logged_s
    step = _steps(sheet, fates)
    fates.skip(np.isnan(moment_s), "a time that cannot be read")
    unit = np.where(is_blank(sheet.cells("unit")), -1, codes(sheet.text("unit")))
    call = _calls(sheet, step, unit, moment_s, fates)
    rows = np.flatnonzero(fates.kept)
    # The row that is most surely at the scene stands for the others: some logs follow the unit.
    is_placed = np.logical_or.reduce([sheet.cells(column) != "" for column in _POSITION])
    rank = np.select([step == ON_SCENE, step == CALLED], [0, 1], 2) + 3 * ~is_placed
    # Rows about the call itself belong to its first unit.
    is_own = (unit >= 0) & (step != CALLED)
    first = _first_of(call, rows, ~is_own, moment_s)
    response = codes(zip(call.tolist(), np.where(is_own, unit, unit[first]).tolist(), strict=True))
    leader = _first_of(response, rows, rank, moment_s)
    times_s = np.full((len(_STEPS), len(sheet)), np.nan)
    timed = rows[(step[rows] > CALLED) & (is_own[rows] | ~is_own[first[rows]])]
    np.fmin.at(times_s, (step[timed], leader[timed]), moment_s[timed])
    np.fmin.at(times_s[CALLED], first[rows], np.fmin(called_s, moment_s)[rows])
    times_s[CALLED] = times_s[CALLED, first]
    columns = dict(sheet.columns)
    for column in sheet.columns.keys() & {"id", "unit", "class", "hospital", "priority"}:
        group = call if column in ("id", "priority") else response
        own = is_own if column in ("unit", "class") else True
        cells = sheet.cells(column)
        columns[column] = cells[
            _first_of(group, rows, 2 * (cells == "") + ~np.array(own), moment_s)
        ]
    fates.merge(leader)
    return replace(sheet, columns=columns), times_s, call


def _steps(sheet: Sheet, fates: RowFates) -> Ints:
    cells = sheet.text("status")
    steps = {cell: step_of(cell, sheet.options.statuses) for cell in dict.fromkeys(cells)}
    step = np.array([steps[cell] for cell in cells], int)
    if unknown := [cell for cell, each in steps.items() if cell and each == _UNKNOWN]:
        cause = (
            f"the statuses {some(unknown, 12)} are not known; say what one is with --set "
            f"input.statuses.CODE=STATUS, which is {', '.join(_STEPS)} or ignored"
        )
        if (step == _UNKNOWN).mean() > 0.5 or not (step > CALLED).any():
            raise InputError(cause, sheet.path)
        note(cause, sheet.path)
    fates.skip(step == _UNKNOWN, "an unknown status")
    return step


def _calls(sheet: Sheet, step: Ints, unit: Ints, moment_s: Floats, fates: RowFates) -> Ints:
    """A row without an id belongs to what its unit was last sent to, until that is free again."""
    no_id = has_no_id(sheet)
    if no_id.all() and (unit < 0).all():
        cause = (
            "a log of statuses needs the call's id or the unit; name it with --set columns.id=NAME"
        )
        raise InputError(cause, sheet.path)
    rows = np.flatnonzero(fates.kept)
    rows = rows[np.lexsort((step[rows] != AVAILABLE, moment_s[rows], unit[rows]))]
    before = np.concatenate([[AVAILABLE], step[rows[:-1]]])[: len(rows)]
    is_new_unit = (np.diff(unit[rows], prepend=-2) != 0) | (unit[rows] < 0)
    is_sent = (step[rows] >= CALLED) & (step[rows] <= DISPATCHED + 1)
    is_sent &= is_new_unit | (before > step[rows])
    opens = ~no_id[rows] | (is_sent & no_id.all())
    starts = opens | is_new_unit | (before == AVAILABLE)
    start = np.maximum.accumulate(np.where(starts, np.arange(len(rows)), 0))
    key = np.where(no_id, np.arange(len(sheet)), codes(sheet.text("id")))
    key[rows] = key[rows[start]]
    fates.skip(rows[~opens[start]], BETWEEN_CALLS)
    return group_by_key(key, moment_s)


def _first_of(group: Ints, rows: Ints, *keys: Floats | Ints) -> Ints:
    """For each of `rows`, the first row of its group by the first key, then the next."""
    leaders = rows[first_of_each(group[rows], *(key[rows] for key in keys))]
    first = np.arange(len(group))
    first[rows] = leaders[np.searchsorted(group[leaders], group[rows])]
    return first
