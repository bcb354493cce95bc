"""Reading the service's log as history: its events, the moves that were followed, and calls."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf, isnan, nan
from typing import Any

import numpy as np
from sqlalchemy import Connection

from moveup_contracts import status_times
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.geo import Nearest, distance_m
from moveup_contracts.moves import Move
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.week import DAY_S
from moveup_service.engine import NOWHERE, RegionMap
from moveup_service.store import log
from moveup_service.store.migrations import opened
from moveup_service.store.moves import accepted_moves

_FRESH_FIX_S = 120
_SAME_SCENE_M = 200
_LONGEST_CALL_S = 3 * 3_600  # from its first dispatch to its last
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
        """The calls whose scene has a known position, each with all units that were sent."""
        reports = _status_reports((event for _, event in self.events()), RegionMap(self.region))
        return _trace(_calls(_missions(reports)), self.region)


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
    call: str | None = None
    priority: str | None = None
    unit_class: str | None = None

    @property
    def start_s(self) -> float:
        return next(time_s for time_s in self.times_s if not isnan(time_s))

    def shares_scene_with(self, later: "_Mission") -> bool:
        """Whether a later mission set out for this one's scene before this one had left it."""
        if self.lat is None or self.lon is None or later.lat is None or later.lon is None:
            return False
        after = self.times_s[status_times.TRANSPORTING :]
        left_s = next((time_s for time_s in after if not isnan(time_s)), inf)
        away_m = (
            distance_m(self.lat, self.lon, later.lat, later.lon) if later.start_s < left_s else inf
        )
        return bool(away_m <= _SAME_SCENE_M)


def _status_reports(events: Iterable[Event], region_map: RegionMap) -> list[Event]:
    """The statuses in order of time. Only `on_scene` keeps a position, from a fix if need be."""
    reports: list[Event] = []
    fixes: dict[str, Event] = {}
    classes = {crew.id: crew.unit_class for crew in region_map.region.roster}
    on_scene: dict[str, int] = {}  # for a unit, the report that a fix should give a position

    def placed(report: Event, fix: Event | None) -> Event | None:
        if fix is None or fix.lat is None or fix.lon is None:
            return None
        if region_map.node_of(fix.lat, fix.lon) == NOWHERE:
            return None
        return report._replace(lat=fix.lat, lon=fix.lon)

    for event in events:
        if event.unit_class:
            classes[event.unit] = event.unit_class
        if event.status is None and (event.call or event.priority):
            reports.append(event._replace(lat=None, lon=None))
        if event.status is not None:
            on_scene.pop(event.unit, None)
            report = event._replace(lat=None, lon=None, unit_class=classes.get(event.unit))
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


def _missions(reports: list[Event]) -> list[_Mission]:
    missions: list[_Mission] = []
    current: dict[str, _Mission] = {}
    for report in reports:
        mission, step = current.get(report.unit), _STEPS.get(report.status or Status.AVAILABLE)
        if mission and report.status:
            diverted = None not in (mission.call, report.call) and mission.call != report.call
            if diverted or step is None or step == status_times.DISPATCHED < mission.step:
                mission.times_s[status_times.AVAILABLE] = report.time_s
                del current[report.unit]
                mission = None
        if mission is None and step in (status_times.DISPATCHED, status_times.ON_SCENE):
            missions.append(mission := _Mission(report.unit, unit_class=report.unit_class))
            current[report.unit] = mission
        if mission is None:
            continue
        if step and step > mission.step:
            mission.times_s[step], mission.step = report.time_s, step
        if mission.lat is None:
            mission.lat, mission.lon = report.lat, report.lon
        mission.call = mission.call or report.call
        mission.priority = mission.priority or report.priority
    return missions


def _calls(missions: list[_Mission]) -> list[list[_Mission]]:
    """The missions of each call, told by its id or else by a shared scene. Ids may be reused."""
    calls: list[list[_Mission]] = []
    by_id: dict[str | None, list[_Mission]] = {}
    recent: list[list[_Mission]] = []
    for mission in missions:
        recent = [each for each in recent if mission.start_s - each[0].start_s < _LONGEST_CALL_S]
        call = by_id.get(mission.call)
        if call is None or mission.start_s - call[0].start_s >= _LONGEST_CALL_S:
            shared = (
                each
                for each in recent
                if not (mission.call and any(other.call for other in each))
                and any(other.shares_scene_with(mission) for other in each)
            )
            if (call := next(shared, None)) is None:
                calls.append(call := [])
                recent.append(call)
        call.append(mission)
        if mission.call:
            by_id[mission.call] = call
    return calls


def _trace(calls: list[list[_Mission]], region: Region) -> Trace:
    placed = [call for call in calls if any(each.lat is not None for each in call)]
    unplaced = sum(map(len, calls)) - sum(map(len, placed))
    rows = [mission for call in placed for mission in call]
    call_of = np.repeat(np.arange(len(placed)), [len(call) for call in placed])

    def first_known(field: str) -> list[Any]:
        values = ([getattr(mission, field) for mission in call] for call in placed)
        return [next((value for value in each if value is not None), "") for each in values]

    codes = first_known("priority")
    # The log does not know when the telephone rang.
    handling_s = [region.priorities[region.priority_of(code) or 0].dispatch_s for code in codes]
    time_s = np.array(first_known("start_s"), float) - handling_s
    times_s = np.array([row.times_s for row in rows]).reshape(-1, status_times.AVAILABLE + 1).T
    times_s[status_times.CALLED] = time_s[call_of]
    times_s[times_s > time_s[call_of] + DAY_S] = nan  # a status that went missing, not a long job
    on_scene_s, handover_s = status_times.durations_s(
        times_s[:, status_times.leading_rows(times_s, call_of)]
    )
    response_s, timed = np.full(len(placed), nan), ~np.isnan(times_s[status_times.DISPATCHED])
    np.fmin.at(
        response_s, call_of[timed], (times_s[status_times.ON_SCENE] - time_s[call_of])[timed]
    )
    lat, lon = np.array([first_known("lat"), first_known("lon")], float)
    units, classes = (
        np.array([(row.unit, row.unit_class or "") for row in rows], object).reshape(-1, 2).T
    )
    order = np.argsort(time_s, kind="stable")
    return Trace.of(
        time_s[order],
        lat=lat[order],
        lon=lon[order],
        zone=Nearest(region.zones.lat, region.zones.lon).find(lat, lon)[0][order],
        id=np.array(list(_distinct(first_known("call"))), object)[order],
        priority=np.array(codes, object)[order],
        on_scene_s=on_scene_s[order],
        handover_s=handover_s[order],
        response_s=response_s[order],
        responses=Responses(np.argsort(order)[call_of], units, *[*times_s[1:], classes]),
        skipped={"no position on scene": unplaced} if unplaced else {},
    )


def _distinct(ids: list[str]) -> Iterator[str]:
    """Some systems number their calls afresh each day."""
    uses = Counter[str]()
    for each in ids:
        uses[each] += 1
        yield f"{each} ({uses[each]})" if each and uses[each] > 1 else each
