"""Which columns hold the call's time and the status times. Their values must come in that order."""

from collections.abc import Iterator

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.status_times import STATUSES
from moveup_offline.files.columns.roles import Casting, Role, Test
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.names import fold

_STEPS = ("time", *STATUSES, "at_station")
_BESIDES = "time date call incident event cad case actual"
_OF_STATUS = f"{_BESIDES} unit crew first last status"
_LEAST_ROWS = 5  # to go against a title
_LONGEST_JOB_S = 4 * 3_600


def _timed(phrases: str, besides: str = _OF_STATUS) -> Role:
    return Role(phrases, besides, lambda column: column.has_times, is_checked=True)


STATUS_ROLES = {
    "dispatched": _timed(
        "dispatched, assigned, notified, dispatched notified, assigned dispatched"
    ),
    "en_route": _timed("enroute, enroute scene, enroute to scene, departed station, to scene"),
    "on_scene": _timed("scene, arrived scene, arrived location"),
    "transporting": _timed(
        "transporting, departed scene, to hospital, transporting start, transporting hospital, "
        "enroute hospital, departed patient",
        f"{_OF_STATUS} patient to departed",
    ),
    "at_hospital": _timed(
        "arrived hospital, hospital, arrived transporting, transporting closed, transporting end",
        f"{_OF_STATUS} patient receiving",
    ),
    "available": _timed(
        "available, cleared, cleared hospital, departed hospital, closed",
        f"{_OF_STATUS} back radio",
    ),
    "at_station": _timed("station, back", f"{_OF_STATUS} back arrived available home to"),
}
# These count only if their values fit in between the others.
_VAGUE = {
    "on_scene": _timed("arrived, arrived patient, patient"),
    "at_hospital": _timed("arrived"),
    "dispatched": _timed("alarm"),
    "en_route": _timed("response, departed"),
    "transporting": _timed("departed, cleared scene, enroute"),
    "available": _timed("end, cleared scene, end transporting"),
}
_TIME = _timed(
    "received, psap, phone answered, call, answered, incident, event, -, alarm, created, "
    "response date, entry, start, dispatched received, case",
    f"{_BESIDES} phone start first psap",
)
_DATE = Role(
    "call, incident, received, event, -, day, alarm, created, response, dispatched, case, start",
    f"{_BESIDES} day",
    lambda column: column.has_dates and not column.title.words.isdisjoint(["date", "day", "time"]),
    is_checked=True,
)
_STATUS_TIME = _timed("status, change, -", "time date status change unit created")
TIME_ROLES = {"time": _TIME, "date": _DATE, "status_time": _STATUS_TIME} | STATUS_ROLES


def cast_times(casting: Casting) -> None:
    if "status" in casting and not _has_status_times(casting):
        casting.cast("status_time", _STATUS_TIME)
        casting.cast("time", _TIME)
        for one, other in (("time", "status_time"), ("status_time", "time")):
            if other in casting:
                casting.found.setdefault(one, casting.found[other])
    else:
        casting.found.pop("status", None)
        _cast_steps(casting)
    _cast_call_time(casting)
    if not casting.found["time"].has_dates:
        casting.cast("date", _DATE, matters=False)
        dates = [each for each in casting.spare if each.has_dates and not each.is_numeric]
        dates = [each for each in dates if not each.has_times and "other" not in each.title.words]
        if dates and casting.is_open("date") and casting.found["time"].has_times:
            casting.choose("date", dates)
            casting.note_guess("date")
    _note_ignored(casting)


def _has_status_times(casting: Casting) -> bool:
    """A trace that has them may well have a column with each call's last status too."""
    named = [name for name, role in STATUS_ROLES.items() if casting.candidates(name, role)]
    return len(named) > 1 and "status" not in casting.stated


def _cast_steps(casting: Casting) -> None:
    is_time = _time_test(casting)
    for name, role in STATUS_ROLES.items():
        casting.cast(name, role, _in_place(casting, name, is_time))
    _cast_fullest(casting, _in_place(casting, "time", lambda column: column.has_times))
    for name, role in _VAGUE.items():
        casting.cast(name, role, _in_place(casting, name, is_time))
    for name, role in STATUS_ROLES.items():
        for column in casting.candidates(name, role, is_time)[:1] * casting.is_open(name):
            if name != "at_station" and not column.title.unknown:
                raise _out_of_order(casting, name, column)
        # One that cannot be read is taken all the same, so that the user hears of it.
        casting.cast(name, Role(role.phrases, role.besides), _is_unread, matters=False)
    for other in _clashes(casting, "time", casting.found["time"]) if "time" in casting else ():
        if not {"time", other} <= casting.stated:
            raise _out_of_order(casting, "time", casting.found["time"])


def _cast_fullest(casting: Casting, fits: Test) -> None:
    """A call's time that is often empty gives way to a later one that is not."""

    def is_full(column: Column) -> bool:
        is_own = fold(column.text) == "time"
        return fits(column) and (is_own or len(column.values) >= 0.9 * len(column.cells))

    casting.cast("time", _TIME, is_full)
    casting.cast("time", _TIME, fits)


def _cast_call_time(casting: Casting) -> None:
    """No title says it: take the time that comes before the statuses, or else the dispatch."""
    if "time" in casting:
        return
    for column in casting.candidates("time", _TIME) * casting.is_open("time"):
        if column.title.words & {"received", "psap", "call"} and not column.title.unknown:
            raise _out_of_order(casting, "time", column)
    first = next((casting.found[each] for each in STATUSES if each in casting), None)

    def leads(column: Column) -> bool:
        if first is None:
            return not column.is_numeric or "time" in fold(column.text)
        ahead_s = first.after_s(column)
        return len(ahead_s) > 0 and ((ahead_s >= 0) & (ahead_s < _LONGEST_JOB_S)).mean() > 0.8

    spare = [each for each in casting.spare if each.has_times and "other" not in each.title.words]
    if fitting := [column for column in spare if leads(column)]:
        casting.choose("time", fitting)
        casting.note_guess("time")
    elif "dispatched" in casting:
        casting.found["time"] = casting.found["dispatched"]
    else:  # the reader will say what is wrong with its values
        casting.stated.discard("time")
        casting.cast("time", Role(_TIME.phrases, _TIME.besides), _says_time, matters=False)
    if "time" not in casting:
        raise casting.missing("time")


def _says_time(column: Column) -> bool:
    return not column.title.words.isdisjoint(["time", "date", "day", "received"])


def _is_unread(column: Column) -> bool:
    digits = sum(sum(map(str.isdigit, cell)) >= 8 for cell in column.values)
    return column.mostly(digits) and not (column.has_dates or column.has_times or column.is_numeric)


def _time_test(casting: Casting) -> Test:
    """A number or a bare clock could be a duration. It is a time if it lies near the call's."""
    named = [casting.found[name] for name in ("time", "dispatched") if name in casting]
    named += casting.candidates("time", _TIME)
    named += casting.candidates("dispatched", STATUS_ROLES["dispatched"])
    named += [each for each in casting.spare if each.has_dates and each.has_times][:1]

    def is_time(column: Column) -> bool:
        if not column.values:  # as the hospital's time may be in the first rows
            return "time" in column.title.words or not column.title.words <= {"hospital", "station"}
        if not column.has_times:
            return not column.stamps.clock_s.any()
        if not named or (column.has_dates and not column.is_numeric):
            return True
        return _is_near(column, named[0])

    return is_time


def _is_near(column: Column, call: Column) -> bool:
    after_s = column.after_s(call)
    return not len(after_s) or ((after_s > -600) & (after_s < _LONGEST_JOB_S)).mean() >= 0.6


def _in_place(casting: Casting, name: str, is_time: Test) -> Test:
    return lambda column: is_time(column) and not any(_clashes(casting, name, column))


def _clashes(casting: Casting, name: str, column: Column) -> Iterator[str]:
    """The steps that would be on the wrong side of this one in nearly every row."""
    for other in _STEPS[:-1]:
        if other != name and other in casting and name != "at_station":
            after_s = column.after_s(casting.found[other])
            wrong = after_s < 0 if _STEPS.index(other) < _STEPS.index(name) else after_s > 0
            if len(wrong) >= _LEAST_ROWS and wrong.mean() > 0.8:
                yield other


def _out_of_order(casting: Casting, name: str, column: Column) -> InputError:
    other = next(_clashes(casting, name, column))
    ours, theirs = column.text, casting.found[other].text
    swapped = f"{casting.flag(name, theirs)} {casting.flag(other, ours)}"
    later = max(name, other, key=_STEPS.index)
    return InputError(
        f"by their titles {ours!r} is {name} and {theirs!r} is {other}, but their times come the "
        f"other way round; swap them with {swapped}, or leave one out with "
        f"{casting.flag(later, '')}. If only one is in UTC, add that to its title",
        casting.path,
    )


def _note_ignored(casting: Casting) -> None:
    """Warn of a time within the job, unless it is known and no missing status would fit there."""
    call, spare = casting.found["time"], casting.spare
    missing = [name for name in STATUSES if casting.is_open(name) and "status" not in casting]
    for column in (each for each in spare if each.has_times and _is_near(each, call)):
        after_s = column.after_s(call)
        if not (np.median(after_s) > 0 if len(after_s) else not column.is_numeric):
            continue
        places = [name for name in missing if not any(_clashes(casting, name, column))]
        ignored = f"the column {column.text!r} looks like a status time, and is ignored"
        if places:
            flags = " or ".join(casting.flag(name, column.text) for name in places)
            note(f"{ignored}; to use it, add {flags}", casting.path)
        elif column.title.unknown:
            note(f"{ignored}: moveup has no status at that point of a job", casting.path)
