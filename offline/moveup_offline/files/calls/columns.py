"""The roles of a trace's columns."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from moveup_contracts.notes import note, some
from moveup_contracts.settings import Settings
from moveup_contracts.status_times import STATUSES
from moveup_offline.files.calls.status_log import STATUS, are_steps
from moveup_offline.files.calls.time_columns import TIME_ROLES, cast_times
from moveup_offline.files.columns.roles import Casting, Role, anything
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.names import Ids, fold
from moveup_offline.files.numbers import parse_number
from moveup_offline.files.places import ZONE
from moveup_offline.files.positions import cast_positions, position_roles
from moveup_offline.files.units import CLASS_PHRASES

_OF_CALL = "call incident event cad"
_OF_DURATION = f"time duration seconds minutes hours unit first actual {_OF_CALL}"
_NOUNS = "call, incident, event, master incident, cad, case"
POSITION_ROLES = position_roles(f"{_OF_CALL} case scene answered")
_MOST_CODES = 30


def _is_label(column: Column) -> bool:
    return column.is_numeric or not column.has_times


def _is_name(column: Column) -> bool:
    return _is_label(column) and not {fold(cell) for cell in column.values} & {"true", "yes", "y"}


def _is_duration(column: Column) -> bool:
    numbers = np.array([parse_number(cell.replace(":", ""), None) for cell in column.values])
    is_measure = column.title.words & {
        "time",
        "duration",
        "seconds",
        "minutes",
        "hours",
        "handover",
    }
    return bool(is_measure) and (not len(numbers) or column.mostly((abs(numbers) < 1e6).sum()))


_IDS = [f"{noun} {word}" for noun in _NOUNS.split(", ") for word in ("id", "number")]
_ID = Role(
    f"{', '.join(_IDS)}, call, incident, case, received number, alarm number, response number, "
    "response id, id, number",
    f"{_OF_CALL} master id",
    _is_label,
)
DURATION_ROLES = {
    "on_scene_s": Role("scene", _OF_DURATION, _is_duration),
    "handover_s": Role("hospital, handover", f"{_OF_DURATION} hospital", _is_duration),
    "response_s": Role("response, to scene, to arrived", _OF_DURATION, _is_duration),
}
_LABELS = {
    "unit": Role(
        "unit id, callsign, unit name, unit number, unit, unit code",
        f"{_OF_CALL} unit name number id response enroute assigned dispatched first",
        _is_name,
    ),
    "priority": Role(
        "final priority, priority, dispatched priority, final urgency, urgency, "
        "dispatched urgency, final category, category, initial priority, initial urgency, "
        "initial category, response code, response mode",
        f"{_OF_CALL} response class code number id name description priority",
        lambda column: _is_label(column) and len(set(column.values)) <= _MOST_CODES,
    ),
}
_DETAILS = {
    "class": Role(CLASS_PHRASES, f"{_OF_CALL} code name description response", _is_label),
    "hospital": Role(
        "hospital id, hospital name, hospital, hospital code, transporting to, "
        "transporting location",
        f"{_OF_CALL} receiving transporting arrived to patient location",
        _is_name,
    ),
    "disposition": Role(
        "disposition, closed reason, status",
        f"{_OF_CALL} final unit patient code description",
        _is_label,
    ),
    "kind": Role(
        "agency, description, final type, type, initial type", f"{_OF_CALL} type name", _is_label
    ),
}
ROLES = {"id": _ID, "zone": ZONE, "status": STATUS} | TIME_ROLES | POSITION_ROLES
ROLES |= DURATION_ROLES | _LABELS | _DETAILS


def find_columns(
    columns: Sequence[Column],
    settings: Settings,
    path: Path,
    zones: Collection[str],
    earlier: Mapping[str, str],
) -> Casting:
    """`zones` are the ids of the region's. `earlier` are the titles of the trace's other files."""
    casting = Casting(columns, "columns", path)
    header = casting.header
    casting.state({role: title for role, title in earlier.items() if title in header})
    titles, is_plain = settings.columns.titles(), "time" in map(fold, header)
    casting.state(titles, is_plain)
    unmet = [
        f"columns.{role}" for role in titles if role not in casting.stated | set(casting.absent)
    ]
    if unmet and not set(header) <= set(ROLES):
        note(f"there is no column with the title in {some(unmet)}, so that is not used", path)
    if "time" in casting.absent:
        raise casting.missing("time")
    _cast_status(casting, settings.input.statuses)
    cast_times(casting)
    _cast_zone(casting, zones)
    cast_positions(casting, POSITION_ROLES, "zone" not in casting)
    if not ({"lat", "lon"} <= set(casting.found) or "position" in casting or "zone" in casting):
        raise casting.missing(next(iter(casting.absent), "lon" if "lat" in casting else "lat"))
    _cast_durations(casting)
    for name, role in _LABELS.items():
        _cast_label(casting, name, role)
    _cast_id(casting)
    for name, role in _DETAILS.items():
        casting.cast(name, role, matters=False)
    _note_if_log(casting)
    return casting


def _note_if_log(casting: Casting) -> None:
    if "id" in casting and casting.is_open("status") and not set(STATUSES) & set(casting.found):
        keys = [casting.found[role].cells.tolist() for role in ("id", "unit") if role in casting]
        times = casting.found["time"].cells.tolist()
        rows = {(*key, at) for *key, at in zip(*keys, times, strict=True) if key[0]}
        if len(rows) > 3 * len({row[:-1] for row in rows}):
            cause = "each id stands at several times, as in a log of statuses"
            note(f"{cause}; if it is one, add --set columns.status=NAME", casting.path)


def _cast_status(casting: Casting, stated: Mapping[str, str]) -> None:
    """In a log, each call goes through several statuses. A list of calls gives each only one."""
    ids = [each for each in casting.spare if _ID.rank(each.title) and each.values]
    ids = [casting.found["id"]] if "id" in casting else ids
    has_units = "unit" in casting or casting.candidates("unit", _LABELS["unit"])

    def changes(column: Column) -> bool:
        per_call = [
            len(set(zip(each.cells.tolist(), column.cells.tolist(), strict=True)))
            / len(set(each.values))
            for each in ids
            if each.values
        ]
        if are_steps(column, stated):
            return max(per_call, default=0) >= 1.5 or bool(
                has_units and all(c.is_counter for c in ids)
            )
        is_short_list = len(set(column.values)) <= _MOST_CODES and not column.has_dates
        return "status" in column.title.words and is_short_list and max(per_call, default=0) >= 3

    casting.cast("status", STATUS, changes, matters=False)
    for column in (each for each in casting.spare if casting.is_open("status")):
        may_be = len(set(column.values)) <= _MOST_CODES and "other" not in column.title.words
        if may_be and are_steps(column, stated) and changes(column):
            casting.choose("status", [column])


def _cast_zone(casting: Casting, zones: Collection[str]) -> None:
    """Without positions, any column will do that holds the ids of the region's zones."""
    ids = Ids(zones)

    def holds_zones(column: Column) -> bool:
        return column.mostly(sum(ids.find(cell) >= 0 for cell in column.values))

    casting.cast("zone", ZONE, holds_zones, matters=False)
    is_placed = any(casting.candidates(*each) for each in POSITION_ROLES.items())
    if casting.is_open("zone") and not is_placed and not casting.stated & set(POSITION_ROLES):
        spare = [each for each in casting.spare if zones and holds_zones(each)]
        areas = [each for each in spare if "district" in each.title.words]
        unnamed = [each for each in spare if not any(r.rank(each.title) for r in ROLES.values())]
        if fitting := areas or unnamed:
            casting.choose("zone", fitting)
            casting.note_guess("zone")
    casting.cast("zone", ZONE, matters=False)


def _cast_durations(casting: Casting) -> None:
    """Where status times give a duration, a vague title does not overrule them."""
    for name, role in DURATION_ROLES.items():
        has_times = ("at_hospital" if name == "handover_s" else "on_scene") in casting
        for column in casting.candidates(name, role)[:1]:
            if not has_times or column.title.words & {"seconds", "minutes"}:
                casting.cast(name, role)


def _cast_label(casting: Casting, name: str, role: Role) -> None:
    """A code and its description are the same reading."""
    best = casting.candidates(name, role)
    together = set(zip(*(each.cells.tolist() for each in best), strict=True))
    differ = any(len(set(each.cells.tolist())) < len(together) for each in best)
    casting.cast(name, role, matters=differ)

    def repeats(column: Column) -> bool:
        is_plain = column.title.words.isdisjoint(["category", "mode", "number"])
        return (
            is_plain and role.fits(column) and 1 < len(set(column.values)) < len(column.values) / 2
        )

    if len(casting.candidates(name, loose := replace(role, fits=repeats, is_checked=True))) == 1:
        casting.cast(name, loose)


def _cast_id(casting: Casting) -> None:
    """What tells apart rows with the same time and place counts rows, not calls."""
    same = [casting.found[role] for role in ("time", *POSITION_ROLES, "zone") if role in casting]
    calls = list(zip(*(column.cells.tolist() for column in same), strict=True))
    is_exact = "zone" not in casting or len(same) > 2 or (same[0].stamps.clock_s % 60 > 0).any()
    has_units = "unit" in casting or "status" in casting

    def names_calls(column: Column) -> bool:
        if "status" in casting:
            return _is_label(column) and len(set(column.values)) < len(column.values)
        ids = defaultdict(list)
        for call, cell in zip(calls, column.cells.tolist(), strict=True):
            ids[call].append(cell)
        shared = [cells for cells in ids.values() if len(cells) > 1]
        splits = len(shared) > len(ids) / 50 and all(len(set(c)) == len(c) for c in shared)
        return _is_label(column) and not (splits and has_units and is_exact)

    def is_no_counter(column: Column) -> bool:
        is_bare = column.title.words <= {"id", "number"}
        return names_calls(column) and not (is_bare and column.is_counter and column.text != "id")

    for test in (is_no_counter, names_calls):
        casting.cast("id", _ID, test, matters=False)
    if not has_units and not any(status in casting for status in TIME_ROLES if status != "time"):
        casting.cast("id", _ID, anything, matters=False)
