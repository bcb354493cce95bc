"""Remarks on what `init` measured, where no agency could have it or the export only implies it."""

from collections.abc import Collection, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from moveup_contracts.notes import note
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.week import local_hours
from moveup_offline.estimate.new_region import Survey
from moveup_offline.estimate.worksheet import Worksheet
from moveup_offline.files.local_time import off_meridian


class _Usual(NamedTuple):
    least: float
    most: float
    cause: str  # where to look otherwise


_HOUR_S = 3_600
_USUAL = {
    "response.dispatch_s": _Usual(
        5, _HOUR_S / 2, "columns.time and columns.dispatched, and that they have one time zone"
    ),
    "response.chute_s": _Usual(3, 600, "columns.dispatched and columns.en_route"),
    "calls.on_scene_s": _Usual(120, 2 * _HOUR_S, "columns.on_scene or the unit of on_scene_s"),
    "calls.handover_s": _Usual(120, 3 * _HOUR_S, "columns.at_hospital or the unit of handover_s"),
    "calls.transport_fraction": _Usual(
        0.05, 0.995, "columns.transporting and columns.at_hospital, and that no rows are missing"
    ),
    "calls.cancelled_fraction": _Usual(0, 0.5, "columns.on_scene"),
    "calls.per_hour": _Usual(0.02, 1_000, "that a row is a call, and input.date_order"),
    "fleet.busy_fraction": _Usual(0.005, 0.9, "columns.unit and columns.available"),
    "travel.speed_kmh": _Usual(12, 160, "the positions, columns.en_route and columns.on_scene"),
    "travel.transport_factor": _Usual(0.3, 6, "the hospitals' positions, and columns.at_hospital"),
}
# A priority may well wait for hours, or always be transported.
_OF_A_PRIORITY = {
    "dispatch_s": _USUAL["response.dispatch_s"]._replace(most=3.5 * _HOUR_S),
    "chute_s": _USUAL["response.chute_s"]._replace(most=_HOUR_S / 2),
    "on_scene_s": _USUAL["calls.on_scene_s"]._replace(most=4 * _HOUR_S),
    "handover_s": _USUAL["calls.handover_s"]._replace(most=6 * _HOUR_S),
}
_CALLS_FOR_RHYTHM = 1_000


def remark_on(sheet: Worksheet, found: Survey) -> list[str]:
    """Warn, and add to the comments in moveup.toml. Gives the keys that are implausible."""
    taken = found.fates.columns.taken if found.fates else {}
    implausible: list[str] = []
    for key in sheet.keys("measured"):
        name = key.rpartition(".")[2]
        usual = _OF_A_PRIORITY.get(name) if key.startswith("priorities") else _USUAL.get(key)
        if usual and not usual.least <= (value := _value(sheet, key)) <= usual.most:
            if not any(each.endswith(name) for each in implausible):
                note(f"{key} was measured as {value:g}, which is implausible; check {usual.cause}")
            implausible.append(key)
            sheet.comments[key] += f". IMPLAUSIBLE: check {usual.cause}"
        for remark in _implied(name, found.region, taken):
            sheet.comments[key] += f"; {remark}"
    _note_place_and_clock(found.region, found.trace)
    return implausible


def _value(sheet: Worksheet, key: str) -> Any:
    def inner(holder: Any, part: str) -> Any:
        return holder[int(part)] if part.isdigit() else getattr(holder, part)

    return reduce(inner, key.split("."), sheet.settings)


def _implied(name: str, region: Region, taken: Collection[str]) -> Iterator[str]:
    leaves, arrives = "transporting" in taken, "at_hospital" in taken
    if name in taken or not (leaves or arrives):
        return
    if not len(region.hospitals):
        yield from ["with the drive, as there are no hospitals"] * (name == "handover_s")
    elif (name == "handover_s" and not arrives) or (name == "on_scene_s" and not leaves):
        yield "less an assumed drive to the hospital, which the trace does not record"


def _note_place_and_clock(region: Region, trace: Trace | None) -> None:
    time_zone = region.settings.time_zone
    if off_meridian(region.sites.lon, time_zone) > 60:
        note(
            f"the sites lie at latitude {region.sites.lat[0]:.1f}, longitude "
            f"{region.sites.lon[0]:.1f}, far from {time_zone}; check --time-zone, the longitudes' "
            "sign, and that they are not the latitudes"
        )
    if trace is None or len(trace) < _CALLS_FOR_RHYTHM or np.ptp(trace.time_s) < 72 * _HOUR_S:
        return
    calls = np.bincount(local_hours(trace.time_s[-100_000:], time_zone), minlength=24)
    in_5_hours = np.sum([np.roll(calls, shift) for shift in range(-2, 3)], axis=0)
    quietest = int(in_5_hours.argmin())
    if not 1 <= quietest <= 6 and in_5_hours[quietest] < 0.7 * in_5_hours[3]:
        note(
            f"the fewest calls come at about {quietest:02}:30, and not at night; if the trace's "
            "times are not local, say so, as in --set input.time_zone=UTC"
        )
