"""A CAD export as events. It says when units were on calls; where they waited is a guess."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.events import Event, Status
from moveup_contracts.geo import Nearest
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Responses, Trace
from moveup_replay.shadow.history import Batch, History
from moveup_service.engine import Engine

Shifts = Callable[[Ints, Floats, Floats], tuple[Floats, Floats]]
"""From each job's unit, start and end, to each shift's start and end. Both go by unit and time."""

_BUSY = (Status.ON_SCENE, Status.TRANSPORTING, Status.AT_HOSPITAL)
_LEAST_SCATTER = 0.15
_WITHIN_ZONE_S = 60
"""Added to both times, since the travel times say 0 for a site's own zone."""


@dataclass(frozen=True, slots=True)
class _Job:
    unit: str
    unit_class: str
    shift: int
    start_s: float
    end_s: float
    busy_s: list[float]  # when it reached each of `_BUSY`, or NaN
    scene: tuple[float, float]
    freed_at: tuple[float, float]
    site_before: int
    site_after: int  # if no call follows in its shift


def from_export(region: Region, tables: Tables, trace: Trace, shifts: Shifts) -> History:
    responses = trace.responses
    if responses is None or not (responses.unit != "").any():
        raise InputError(
            "shadow needs a CAD export, with a row per unit response that has its status times "
            "and names the unit (set columns.unit if it does); for calls alone, use `moveup replay`"
        )
    rows, unit, start_s, end_s = _spans(region, trace, responses)
    on_s, off_s = shifts(unit, start_s, end_s)
    jobs = _jobs(region, trace, responses, rows, start_s, end_s, _shift_of(unit, start_s, off_s))
    homeless = set(responses.unit[rows]) - _homes(region).keys()
    posted = homeless if region.settings.as_is.habit in ("posts", "table") else set()
    events = [
        event
        for shift, own in groupby(jobs, attrgetter("shift"))
        for event in _shift_events(region, list(own), on_s.item(shift), off_s.item(shift))
        # The habit, and no guess, says where a posted unit goes once its shift has begun.
        if event.status or event.unit not in posted
    ]
    # Before the first call and after the last, the export does not show who was on duty.
    last_s = max(trace.time_s[-1], start_s.max())
    events = sorted((each for each in events if each.time_s <= last_s), key=attrgetter("time_s"))
    batches: Iterator[Batch] = ((event.time_s, [event]) for event in events)
    if posted:
        batches = _posted_by_habit(region, tables, batches, posted)
    guessed = len(homeless - posted)
    assumptions = _assumptions(responses, rows, guessed, len(posted))
    return History(batches, trace, False, assumptions, float(trace.time_s[0]), bool(guessed))


def _posted_by_habit(
    region: Region, tables: Tables, batches: Iterator[Batch], units: set[str]
) -> Iterator[Batch]:
    """After each batch, the postings that the agency's own policy would have made of it."""
    agency = region.changed({"policy.name": region.baseline, "policy.auto_accept": True})
    engine = Engine(agency, tables, explain=False)
    for now_s, events in batches:
        yield now_s, events
        moves = (move for move in engine.apply(events, now_s).moves if move.unit in units)
        if postings := [Event(move.unit, now_s, site=move.site) for move in moves]:
            yield now_s, postings


def _spans(region: Region, trace: Trace, responses: Responses) -> tuple[Ints, Ints, Floats, Floats]:
    """The responses that name a unit, by unit and time: their row, unit, start and end."""
    names, unit = np.unique(responses.unit, return_inverse=True)
    if len(names) > MAX_UNITS:
        raise InputError(f"the export names {len(names):,} units, and the most is {MAX_UNITS:,}")
    start_s = np.fmin(responses.dispatched_s, responses.en_route_s)
    ready_s = trace.time_s[responses.call] + region.settings.response.dispatch_s
    start_s = np.where(np.isnan(start_s), np.fmin(ready_s, responses.on_scene_s), start_s)
    lengths_s = (responses.available_s - start_s)[np.isfinite(responses.available_s)]
    calls = region.settings.calls
    usual_s = np.median(lengths_s) if len(lengths_s) else calls.on_scene_s + calls.handover_s
    guessed_s = np.fmax.reduce([start_s + usual_s, *_busy_s(responses)])
    end_s = np.where(np.isnan(responses.available_s), guessed_s, responses.available_s)
    rows = np.lexsort((start_s, unit))
    rows = rows[responses.unit[rows] != ""]
    unit, start_s = unit[rows], start_s[rows]
    next_s = np.append(np.where(np.diff(unit) == 0, start_s[1:], np.inf), np.inf)
    return rows, unit, start_s, np.clip(end_s[rows], start_s, next_s)


def _shift_of(unit: Ints, start_s: Floats, off_s: Floats) -> list[int]:
    shifts = [0]
    for new_unit, time_s in zip(np.diff(unit) != 0, start_s[1:], strict=True):
        shifts.append(shifts[-1] + bool(new_unit or time_s > off_s[shifts[-1]]))
    return shifts


def _jobs(
    region: Region,
    trace: Trace,
    responses: Responses,
    rows: Ints,
    start_s: Floats,
    end_s: Floats,
    shift: list[int],
) -> Iterator[_Job]:
    call, busy_s = responses.call[rows], _busy_s(responses)[:, rows].T
    zone, zones, hospitals = trace.zone[call], region.zones, region.hospitals
    scene = np.column_stack([zones.lat[zone], zones.lon[zone]])
    freed_at = scene.copy()
    if len(hospitals):
        nearest = Nearest(hospitals.lat, hospitals.lon).find(*scene.T)[0]
        hospital = np.where(trace.hospital[call] >= 0, trace.hospital[call], nearest)
        carried = np.isfinite(busy_s[:, 1:]).any(axis=1)
        freed_at[carried] = np.column_stack([hospitals.lat, hospitals.lon])[hospital[carried]]
    came_from = _origins(region, zone, start_s, busy_s[:, 0] - start_s)
    beside = Nearest(region.sites.lat, region.sites.lon).find(*freed_at.T)[0]
    homes = _homes(region)
    for job, name in enumerate(responses.unit[rows]):
        yield _Job(
            name,
            responses.unit_class[rows[job]],
            shift[job],
            start_s.item(job),
            end_s.item(job),
            busy_s[job].tolist(),
            tuple(scene[job].tolist()),
            tuple(freed_at[job].tolist()),
            homes.get(name, came_from.item(job)),
            homes.get(name, beside.item(job)),
        )


def _origins(region: Region, zone: Ints, start_s: Floats, trip_s: Floats) -> Ints:
    """The likeliest site of each response, by how long its trip took and how near the site is.

    Trips scatter lognormally, and the k-th nearest site is taken to answer 1/k as often.
    """
    settings, period_of = region.settings, region.calendar.values(start_s)
    scatter, origin = max(settings.travel.noise, _LEAST_SCATTER), np.zeros(len(zone), int)
    for index, period in enumerate(region.periods):
        drive_s = period.drive_s(region.sites.node, region.zones.node).T  # [zone, site]
        rank = 1 + drive_s.argsort(axis=1, kind="stable").argsort(axis=1)
        expected = np.log(_WITHIN_ZONE_S + settings.response.chute_s + drive_s)
        for job in np.flatnonzero(period_of == index):
            off = (np.log(_WITHIN_ZONE_S + trip_s[job]) - expected[zone[job]]) / scatter
            origin[job] = (np.nan_to_num(off**2 / 2) + np.log(rank[zone[job]])).argmin()
    return origin


def _shift_events(region: Region, jobs: list[_Job], on_s: float, off_s: float) -> Iterator[Event]:
    sites, unit, first = region.sites, jobs[0].unit, jobs[0].site_before
    position = sites.lat.item(first), sites.lon.item(first)
    unit_class = jobs[0].unit_class or None
    yield Event(unit, on_s, Status.AVAILABLE, *position, sites.ids[first], unit_class=unit_class)
    for job, following in zip(jobs, [*jobs[1:], None], strict=True):
        yield Event(unit, job.start_s, Status.DISPATCHED)
        places = job.scene, job.scene, job.freed_at
        for status, time_s, place in zip(_BUSY, job.busy_s, places, strict=True):
            if job.start_s <= time_s <= job.end_s:
                yield Event(unit, time_s, status, *place)
        if job.end_s < (following.start_s if following else off_s):
            # Apart, so that the engine has its say before it hears where the unit went.
            yield Event(unit, job.end_s, Status.AVAILABLE, *job.freed_at)
            site = following.site_before if following else job.site_after
            yield Event(unit, job.end_s, site=sites.ids[site])
    yield Event(unit, off_s, Status.OFF_DUTY)


def _busy_s(responses: Responses) -> Floats:
    """As [status, response]."""
    return np.array([responses.on_scene_s, responses.transporting_s, responses.at_hospital_s])


def _homes(region: Region) -> dict[str, int]:
    return {crew.id: region.sites.index[crew.home] for crew in region.roster if crew.home}


def _assumptions(responses: Responses, rows: Ints, homeless: int, posted: int) -> list[str]:
    where = "An export has no positions for free units."
    if homeless + posted < len(set(responses.unit[rows])):
        where += " A unit with a home in units.csv is taken to go back there after each call."
    if posted:
        where += (
            f" A unit without a home in units.csv ({posted:,} here) is taken to be posted as "
            "the settings of [as_is] say. Those are never exactly the real habit, so a gain of "
            "about a point or less may not be there."
        )
    if homeless:
        where += (
            f" A unit without a home in units.csv ({homeless:,} here) is taken to wait at the site "
            "that best explains its trip to its next call. That is hindsight, so single calls "
            "cannot be judged."
        )
    assumptions = [
        where,
        "It does not show relocations, so agreement counts only where units went after a call."
        + " The guess tends to overstate the gain in coverage, and to understate agreement."
        * bool(homeless),
        "Shifts are judged from each unit's calls. Breaks, and units without calls, are not seen.",
    ]
    if unended := int(np.isnan(responses.available_s[rows]).sum()):
        assumptions.append(f"{unended:,} responses have no end, and are given the usual length.")
    if unnamed := len(responses.unit) - len(rows):
        assumptions.append(f"{unnamed:,} responses name no unit, and are left out.")
    return assumptions
