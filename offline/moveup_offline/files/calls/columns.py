"""What CAD systems call the columns of a trace."""

import re
from collections.abc import Sequence
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_contracts.settings.importing import ColumnSettings
from moveup_offline.files.names import Aliases, fold, listed
from moveup_offline.files.places import ZONE_NAMES
from moveup_offline.files.positions import POSITION_ALIASES
from moveup_offline.files.sheet import match_columns
from moveup_offline.files.units import CLASS_NAMES

STATUSES = ("dispatched", "en_route", "on_scene", "transporting", "at_hospital", "available")
DURATIONS = ("on_scene_s", "handover_s", "response_s")
_LOOKS = {"time": "time|dttm|zeit|tijd", "lat": "lat$|latitude", "lon": "(lon|lng|long)$|longitude"}


def _stamp_names(stems: str, bare: bool = True) -> list[str]:
    forms = listed("{} dttm, {} datetime, {} timestamp, {} time, time {}, {} at, {} dt, {} ts")
    forms += listed("unit {} time, time unit {}, first {} datetime")
    forms += listed("{}, {} date") if bare else []
    return [form.format(stem) for form in forms for stem in listed(stems)]


def _duration_names(stems: str) -> list[str]:
    units = listed("s, sec, secs, seconds, min, mins, minutes")
    return [f"{stem} {unit}" for unit in units for stem in listed(stems)]


ALIASES = {
    "id": [
        f"{noun} {word}"
        for noun in listed("call, incident, event, cad, cad incident, master incident, case, run")
        for word in listed("id, number, no, nr, num")
    ]
    + listed("call, incident, einsatznummer"),
    "time": [
        *_stamp_names("received, call received, call, incident, event", bare=False),
        *listed("timestamp, datetime, date and time, time of call, alarm time, alarm datetime"),
        *_stamp_names("received, call received, created, create, reported"),
        *listed("entry dttm, response date, start time, zeit, zeitpunkt, uhrzeit, tijd, tijdstip"),
        *listed("heure, hora"),
    ],
    "date": listed("call date, incident date, received date, event date, datum, fecha, day"),
    **POSITION_ALIASES,
    "zone": [*ZONE_NAMES, "zipcode of incident"],
    "priority": listed("final priority, call priority, prio, urgency, acuity, priority code"),
    "on_scene_s": _duration_names("on scene, scene, on scene time, scene time, time on scene"),
    "handover_s": _duration_names("handover, handover time, turnaround, time at hospital"),
    "response_s": _duration_names("response, response time"),
    "hospital": listed("hospital id, hospital name, destination, destination hospital"),
    "unit": listed(
        "unit id, unit name, unit number, unit no, call sign, radio name, vehicle, vehicle id, "
        "ambulance, ambulance id, resource, resource id, apparatus, apparatus id"
    ),
    "dispatched": _stamp_names("dispatched, dispatch, assigned, assignment, notified, allocated"),
    "en_route": [*_stamp_names("en route, responding, mobile"), "response dttm"],
    "on_scene": _stamp_names(
        "on scene, at scene, arrived at scene, scene arrival, arrived, arrival"
    ),
    "transporting": _stamp_names(
        "transporting, transport, left scene, depart scene, departed scene, to hospital"
    ),
    "at_hospital": _stamp_names(
        "at hospital, hospital arrival, arrived hospital, arrived at hospital, arrive hospital, "
        "at destination, hospital"
    ),
    "available": _stamp_names("available, cleared, clear, call cleared, in service, closed, close"),
    "class": CLASS_NAMES,
    "kind": listed("agency, discipline, title, call type, incident type, type"),
}


def find_columns(header: Sequence[str], stated: ColumnSettings, path: Path) -> dict[str, int]:
    """The index in `header` of each column. Those in `[columns]` go first."""
    titles = stated.model_dump(exclude_none=True)
    folded = [fold(title) for title in header]
    found = {}
    for column, title in titles.items():
        if title and fold(title) in folded:
            found[column] = header.index(title) if title in header else folded.index(fold(title))
        # A trace in the plain form is read whatever the agency's own export needs.
        elif title and fold(column) not in folded and "time" not in folded:
            raise InputError(f"setting columns.{column}: {unknown('column', title, header)}", path)
    passed_over = {*found, *(column for column, title in titles.items() if not title)}
    if "position" in found:
        passed_over |= {"lat", "lon"}
    free = ["" if at in found.values() else title for at, title in enumerate(header)]
    aliases = {column: names for column, names in ALIASES.items() if column not in passed_over}
    found |= match_columns(free, aliases, path)
    _guess(found, free, aliases, path)
    for column in ("date", "dispatched"):  # stand in for a time that the call does not have
        if column in found:
            found.setdefault("time", found[column])
    _require(found, header, path)
    return found


def _guess(found: dict[str, int], header: Sequence[str], wanted: Aliases, path: Path) -> None:
    """Take the only spare title that looks like a column which the trace cannot do without."""
    for column, pattern in _LOOKS.items():
        has_other = {"date", "dispatched"} if column == "time" else {"position"}
        if column in wanted and not {column, *has_other} & set(found):
            spare = [at for at in range(len(header)) if at not in found.values()]
            alike = [at for at in spare if re.search(pattern, fold(header[at]))]
            if len(alike) == 1:
                found[column] = alike[0]
                title = header[alike[0]]
                note(f"took {title!r} for {column}; if wrong, set columns.{column}", path)


def _require(found: dict[str, int], header: Sequence[str], path: Path) -> None:
    missing = None
    if "time" not in found:
        missing = "time"
    elif not ({"lat", "lon"} <= set(found) or "position" in found or "zone" in found):
        missing = "lon" if "lat" in found else "lat"
    if missing:
        raise InputError(
            f"there is no column {missing!r}, nor one with a usual name for it; name it with "
            f"--set columns.{missing}=NAME. The columns are {some(header, 40)}",
            path,
        )
