"""Running the engine beside what really happened, without following its advice."""

from collections import defaultdict
from dataclasses import replace
from math import inf, isnan

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError
from moveup_contracts.events import Event
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_replay.call_standards import CallStandards
from moveup_replay.real_responses import RealResponses
from moveup_replay.shadow.advice import Adviser
from moveup_replay.shadow.history import History
from moveup_replay.shadow.result import Cover, SeenCall, Shadow
from moveup_replay.targets import attainments
from moveup_service.engine import SHADOW, Coverage, Engine, Outcome, RegionMap

_GAP_S = 6 * 3_600
"""A longer silence is a hole in the record, and does not count as time watched."""

_SLOT_S = 900
"""Time is added up by the quarter of an hour, which no time zone splits."""


def shadow(region: Region, tables: Tables, history: History, progress: Progress = quiet) -> Shadow:
    watch, calls = _Watch(region, tables, history), len(history.calls)
    for now_s, events in history.batches:
        watch.take(events, now_s)
        if calls:
            progress("Following the fleet", len(watch.calls) / calls)
    progress("Following the fleet", 1)
    return watch.result()


class _Watch:
    def __init__(self, region: Region, tables: Tables, history: History) -> None:
        self._region, self._history, self._region_map = region, history, RegionMap(region)
        self._engine = Engine(region, tables, mode=SHADOW, region_map=self._region_map)
        self._adviser = Adviser(self._region_map, history.sites_known)
        self._first_s, self._now_s = inf, -inf
        self._standards = standards = CallStandards(region, history.calls)
        self._response_s = RealResponses.of(standards).response_s
        self._on_time = standards.on_time(self._response_s)
        self._classes = {crew.id: crew.unit_class for crew in region.roster}
        self._coverage: tuple[Coverage, Coverage] | None = None  # without and with the advice
        # For each slot: the seconds, those with advice open, and those weighed by each coverage.
        self._slots: dict[int, Floats] = defaultdict(lambda: np.zeros(4))
        self._zone_gain_s = np.zeros(len(region.zones))
        self._priority_s = np.zeros((len(region.priorities), 2))
        self.calls: list[SeenCall] = []

    def take(self, events: list[Event], now_s: float) -> None:
        now_s = max(now_s, self._now_s)
        if now_s - self._now_s > _GAP_S:
            self._pass_time(now_s, counted=False)
        while (due_s := max(self._engine.due_s, self._now_s)) < now_s:
            self._pass_time(due_s)
            self._note([], self._engine.tick(due_s))
        self._pass_time(now_s)
        self._note(events, self._engine.apply(events, now_s))

    def result(self) -> Shadow:
        if self._now_s < self._history.start_s or self._now_s == -inf:
            raise InputError("there are no events to follow")
        if not self._slots:  # all of them came at one moment
            self._count(self._now_s, 1e-6)
        slot_s = np.array(list(self._slots), float) * _SLOT_S
        watched_s, open_s, without_s, advised_s = np.array(list(self._slots.values())).T
        cover = Cover(
            slot_s, watched_s, open_s, without_s, advised_s, self._zone_gain_s, self._priority_s
        )
        start_s = max(self._first_s, self._history.start_s)
        advice = [a for a in self._adviser.given if a.closed_s is None or a.closed_s >= start_s]
        seen = np.arange(len(self._response_s)) < len(self.calls)
        targets = attainments(self._standards, np.where(seen, self._response_s, np.nan))
        span_s = start_s, self._now_s
        return Shadow(self._region, self._history, *span_s, advice, cover, self.calls, targets)

    def _note(self, events: list[Event], outcome: Outcome) -> None:
        self._first_s, self._coverage = min(self._first_s, self._now_s), None
        self._classes |= {each.unit: each.unit_class for each in events if each.unit_class}
        self._adviser.note(events, outcome.changes, self._now_s)

    def _pass_time(self, until_s: float, counted: bool = True) -> None:
        """A call at `until_s` meets the fleet as it is now, before its own dispatch."""
        time_s = self._history.calls.time_s
        while len(self.calls) < len(time_s) and time_s[len(self.calls)] <= until_s:
            self.calls.append(self._seen(len(self.calls)))
        start_s = max(self._now_s, self._history.start_s)
        while counted and start_s < until_s:
            end_s = min(until_s, (start_s // _SLOT_S + 1) * _SLOT_S)
            self._count(start_s, end_s - start_s)
            start_s = end_s
        self._now_s = until_s

    def _count(self, start_s: float, seconds: float) -> None:
        without, advised = self._both()
        values = 1, bool(self._adviser.open), without.expected, advised.expected
        self._slots[int(start_s // _SLOT_S)] += np.multiply(seconds, values)
        self._zone_gain_s += seconds * (advised.zones - without.zones)
        self._priority_s += seconds * np.column_stack([without.by_priority, advised.by_priority])

    def _both(self) -> tuple[Coverage, Coverage]:
        if self._coverage is None:
            engine, now_s = self._engine, self._now_s
            without = advised = engine.coverage(now_s, followed=False)
            if move := self._adviser.overruled:
                advised = engine.preview(move.unit, move.site, now_s).after
            elif self._adviser.open:
                advised = engine.coverage(now_s)
            self._coverage = without, advised
        return self._coverage

    def _seen(self, call: int) -> SeenCall:
        calls, region = self._history.calls, self._region
        time_s, zone = calls.time_s.item(call), calls.zone.item(call)
        priority, response_s = self._standards.priority.item(call), self._response_s.item(call)
        on_time = None if isnan(response_s) else self._on_time.item(call)
        seen = SeenCall(time_s, zone, priority, response_s, on_time, len(self._adviser.open))
        if not self._adviser.open or self._history.hindsight:
            return seen
        # In reach: at least the cover of one unit that is on time as often as not.
        period = region.periods[region.calendar.at(time_s)[0]]
        least = (1 - period.busy_fraction) / 2
        without, advised = (
            replace(each, priority=priority).zones[zone] >= least for each in self._both()
        )
        if without:
            return seen._replace(uncovered_by_advice=not advised)
        own = region.priorities[priority]
        drive_s = period.drive_s(region.sites.node, region.zones.node[[zone]])[:, 0]
        covers = own.standard.on_time(own.standard.response_s(drive_s), zone)
        helping = (
            move
            for move in (advice.move for advice in self._adviser.open.values())
            if covers[region.sites.index[move.site]]
            and own.may_take[region.class_of(self._classes.get(move.unit, ""))]
        )
        return seen._replace(covered_by=next(helping, None))
