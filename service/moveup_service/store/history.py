"""Reading the service's log as history: its events, the moves that were followed, and calls."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf, nan

import numpy as np
from sqlalchemy import Connection

from moveup_contracts import status_times
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.geo import Nearest
from moveup_contracts.moves import Move
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.week import DAY_S
from moveup_service.engine import NOWHERE, RegionMap
from moveup_service.store import log
from moveup_service.store.migrations import opened
from moveup_service.store.moves import accepted_moves

_FRESH_FIX_S = 120
_STEPS = {
    Status.DISPATCHED: status_times.DISPATCHED,
    Status.ON_SCENE: status_times.ON_SCENE,
    Status.TRANSPORTING: status_times.TRANSPORTING,
    Status.AT_HOSPITAL: status_times.AT_HOSPITAL,
}


@dataclass(frozen=True)
class Logged:
    """A stretch of a region's log, as it stood at one moment."""

    region: Region
    connection: Connection
    since_s: float
    until_s: float

    def events(self) -> Iterator[tuple[float, Event]]:
        """In the order of the log, each after the engine's time when it was taken in."""
        name = self.region.settings.name
        return log.events_between(self.connection, name, self.since_s, self.until_s)

    def accepted(self) -> list[tuple[float, Move]]:
        """The moves that were accepted or ordered by hand, each after the time of that."""
        name = self.region.settings.name
        return accepted_moves(self.connection, name, self.since_s, self.until_s)

    def calls(self) -> Trace:
        """A call for each dispatch that led to a scene whose position is known."""
        reports = _status_reports((event for _, event in self.events()), RegionMap(self.region))
        return _trace(_jobs(reports), self.region)


@contextmanager
def logged(
    db: str, region: Region, since_s: float = -inf, until_s: float = inf
) -> Iterator[Logged]:
    with opened(db, create=False) as database, database.reading(at_length=True) as connection:
        names = log.region_names(connection)
        if region.settings.name not in names:
            raise InputError(unknown("region", region.settings.name, names), database.name)
        yield Logged(region, connection, since_s, until_s)


@dataclass
class _Mission:
    unit: str
    times_s: list[float] = field(default_factory=lambda: [nan] * (status_times.AVAILABLE + 1))
    step: int = 0
    lat: float | None = None
    lon: float | None = None


def _status_reports(events: Iterable[Event], region_map: RegionMap) -> list[Event]:
    """The statuses in order of time. Only `on_scene` keeps a position, from a fix if need be."""
    reports: list[Event] = []
    fixes: dict[str, Event] = {}
    on_scene: dict[str, int] = {}  # for a unit, the report that a fix should give a position

    def placed(report: Event, fix: Event | None) -> Event | None:
        if fix is None or fix.lat is None or fix.lon is None:
            return None
        if region_map.node_of(fix.lat, fix.lon) == NOWHERE:
            return None
        return report._replace(lat=fix.lat, lon=fix.lon)

    for event in events:
        if event.status is not None:
            on_scene.pop(event.unit, None)
            report = Event(event.unit, event.time_s, event.status)
            if event.status is Status.ON_SCENE:
                on_scene[event.unit] = len(reports)
                last = fixes.get(event.unit)
                if last and abs(last.time_s - event.time_s) <= _FRESH_FIX_S:
                    report = placed(report, last) or report
            reports.append(report)
        if event.lat is not None:
            fixes[event.unit] = event
            waiting = reports[on_scene[event.unit]] if event.unit in on_scene else None
            if waiting and event.time_s >= waiting.time_s and (better := placed(waiting, event)):
                reports[on_scene.pop(event.unit)] = better
    return sorted(reports, key=lambda report: report.time_s)


def _jobs(reports: list[Event]) -> list[_Mission]:
    jobs: list[_Mission] = []
    current: dict[str, _Mission] = {}
    for report in reports:
        job, step = current.get(report.unit), _STEPS.get(report.status or Status.AVAILABLE)
        if job and (step is None or step == status_times.DISPATCHED < job.step):
            job.times_s[status_times.AVAILABLE] = report.time_s
            del current[report.unit]
            job = None
        if job is None and step in (status_times.DISPATCHED, status_times.ON_SCENE):
            jobs.append(job := _Mission(report.unit))
            current[report.unit] = job
        if job and step and step > job.step:
            job.times_s[step], job.step = report.time_s, step
        if job and job.lat is None:
            job.lat, job.lon = report.lat, report.lon
    return jobs


def _trace(jobs: list[_Mission], region: Region) -> Trace:
    placed = [job for job in jobs if job.lat is not None]
    times_s = np.array([job.times_s for job in placed]).reshape(-1, status_times.AVAILABLE + 1).T
    first_s = np.fmin(times_s[status_times.DISPATCHED], times_s[status_times.ON_SCENE])
    times_s[times_s > first_s + DAY_S] = nan  # a status that went missing, not a long job
    # The log does not know when the telephone rang.
    dispatch_s = region.settings.response.dispatch_s
    time_s = times_s[status_times.CALLED] = first_s - dispatch_s
    lat, lon = np.array([(job.lat, job.lon) for job in placed], float).reshape(-1, 2).T
    on_scene_s, handover_s = status_times.durations_s(times_s)
    units = np.array([job.unit for job in placed], object)
    unplaced = len(jobs) - len(placed)
    return Trace.of(
        time_s,
        lat=lat,
        lon=lon,
        zone=Nearest(region.zones.lat, region.zones.lon).find(lat, lon)[0],
        on_scene_s=on_scene_s,
        handover_s=handover_s,
        response_s=times_s[status_times.ON_SCENE] - times_s[status_times.DISPATCHED] + dispatch_s,
        responses=Responses(np.arange(len(placed)), units, *times_s[1:]),
        skipped={"no position on scene": unplaced} if unplaced else {},
    )
