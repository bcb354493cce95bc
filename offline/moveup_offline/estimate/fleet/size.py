"""The units of each class on duty, and how busy they are."""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.notes import note
from moveup_contracts.priorities import apportioned
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.priorities import folded
from moveup_contracts.week import local_hours
from moveup_offline.estimate.fleet.activity import Activity
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.timeline import means_by
from moveup_offline.estimate.workload import Jobs, busy_fractions, busy_units
from moveup_offline.estimate.worksheet import Worksheet

_MOST_CLASSES = 12
_LEAST_ON_DUTY = 0.1
_BASIS = "on duty on average, judged by the units' responses"


@dataclass(frozen=True)
class ClassLoad:
    name: str
    units: float  # on duty, on average
    busy_fraction: float


@dataclass(frozen=True)
class FleetSize:
    by_hour: list[float | None]  # the units on duty, by local hour
    classes: list[ClassLoad]


def enter_units(sheet: Worksheet, region: Region, past: PastCalls) -> FleetSize | None:
    """Enter the units and their classes, where the export shows who was on duty."""
    if not (activity := past.activity):
        return None
    timeline, room = past.timeline, _room(region)
    groups = _by_class(activity.classes)
    on_duty = np.array([activity.on_duty(timeline.moment_s, units) for units in groups.values()])
    staffed = np.array([timeline.by_period(region, each, each.mean()) for each in on_duty]).T
    if (most := staffed.sum(axis=1).max()).round() > room:
        note(f"{most:.0f} units were on duty, but the sites have room for only {room}")
    units = np.clip(staffed.sum(axis=1).round(), 1, max(room, 1)).astype(int).tolist()
    sheet.measure("fleet.units", max(units), f"the most of any period {_BASIS}")
    if len(set(units)) > 1 and not sheet.is_stated("fleet.units"):
        for index, count in enumerate(units):
            sheet.measure(f"periods.{index}.units", count, _BASIS)
    if any(groups):
        mixes = [_mix(list(groups), *each) for each in zip(units, staffed, strict=True)]
        sheet.measure("fleet.classes", mixes[int(np.argmax(units))], _BASIS)
        if any(mix != mixes[0] for mix in mixes) and not sheet.is_stated("fleet.classes"):
            for index, mix in enumerate(mixes):
                _enter_period_mix(sheet, index, mix)
    hour = local_hours(timeline.moment_s, region.settings.time_zone)
    means = means_by(hour, on_duty.sum(axis=0), 24).tolist()
    loads = [
        _load(name, activity, units, on_duty[at], timeline.moment_s)
        for at, (name, units) in enumerate(groups.items())
    ]
    by_hour = [None if np.isnan(units) else round(units, 1) for units in means]
    return FleetSize(by_hour, loads if any(groups) else [])


def enter_busy_fractions(sheet: Worksheet, region: Region, past: PastCalls) -> None:
    """Without units that were seen on duty, assume a fleet that is large enough."""
    jobs = Jobs.of(past.trace.responses)
    busy = busy_units(region, past.trace, jobs)
    if not past.activity:
        _assume_units(sheet, region, past, float(busy.max()))
    region = sheet.applied(region)
    region.require_room()
    for key, fraction in busy_fractions(region, busy).items():
        if sheet.is_stated("fleet.busy_fraction") and key.startswith("periods"):
            continue
        if past.activity or (jobs and sheet.is_stated("fleet.units")):
            sheet.measure(key, fraction, "time on calls, over time on duty")
        else:
            sheet.assume(key, "from the calls' rate and durations, and the fleet", fraction)
    if any(each >= period.units for each, period in zip(busy, region.periods, strict=True)):
        note(f"the calls keep up to {busy.max():.1f} units busy: more than the fleet can serve")


def _room(region: Region) -> int:
    return min(int(region.sites.capacity.sum()), MAX_UNITS)


def _by_class(classes: list[str]) -> dict[str, Ints]:
    """The indices of each class, by its first spelling."""
    keys, first, kind = np.unique([*map(folded, classes)], return_index=True, return_inverse=True)
    if len(keys) > _MOST_CLASSES:
        note(
            f"the units have {len(keys)} classes, which are too many to plan by; see columns.class"
        )
        return {"": np.arange(len(classes))}
    return {classes[at]: np.flatnonzero(kind == index) for index, at in enumerate(first)}


def _mix(names: list[str], units: int, weights: Floats) -> dict[str, int]:
    counts = apportioned(units, weights * (weights >= min(_LEAST_ON_DUTY, weights.max())))
    return {name: int(count) for name, count in zip(names, counts, strict=True) if name}


def _enter_period_mix(sheet: Worksheet, index: int, mix: dict[str, int]) -> None:
    # A period's classes would otherwise set its size, over the user's own.
    if sheet.settings.periods[index].units or not sheet.is_stated("fleet.units"):
        sheet.measure(f"periods.{index}.classes", mix, _BASIS)


def _load(name: str, activity: Activity, units: Ints, on_duty: Ints, time_s: Floats) -> ClassLoad:
    busy = 1 - activity.free(time_s, units).sum() / max(on_duty.sum(), 1)
    return ClassLoad(name, round(float(on_duty.mean()), 1), round(float(busy), 3))


def _assume_units(sheet: Worksheet, region: Region, past: PastCalls, peak: float) -> None:
    if not sheet.is_stated("fleet.classes"):
        units = max(peak / max(region.settings.fleet.busy_fraction, 0.01), peak + 3 * sqrt(peak))
        why = f"enough for the {peak:.1f} busy at the peak; set your own"
        sheet.assume("fleet.units", why, max(min(ceil(units), _room(region)), 1))
    classes = past.responses.unit_class.tolist()
    if any(classes) and not region.roster and any(groups := _by_class(classes)):
        shares = np.array([len(rows) for rows in groups.values()], float)
        mix = _mix(list(groups), sheet.applied(region).units, shares)
        sheet.assume("fleet.classes", "in proportion to their responses; set your own", mix)
