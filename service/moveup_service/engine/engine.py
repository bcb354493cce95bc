"""The engine's commands. Each moves the clock on, does its work, and decides once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from moveup_contracts.alerts import Alert
from moveup_contracts.errors import unknown
from moveup_contracts.events import Event
from moveup_contracts.moves import Move, MoveState
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Tables
from moveup_service.engine import snapshot
from moveup_service.engine.alerts import unit_alerts
from moveup_service.engine.budget import earn
from moveup_service.engine.coverage import Coverage
from moveup_service.engine.decider import Decider
from moveup_service.engine.dispatch_rule import is_parked
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.homes import share_out_homes
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import LIVE, Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.policies import policy_for
from moveup_service.engine.policy import Postings
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.schedule import Schedule
from moveup_service.engine.tracker import Tracker
from moveup_service.engine.unit_choice import Choice, WaitingCall, ranked
from moveup_service.engine.view import FleetView, Preview, fleet_view, planned_reach, present_reach


class Outcome(NamedTuple):
    level: int  # free units
    moves: list[Move]  # the new ones
    changes: list[Move]  # every state that a move took, in order, new moves included
    warnings: list[str]
    units: set[str]  # those that changed


class Refused(ValueError):
    """A command that names something unknown or impossible. Nothing has changed."""

    def __init__(self, field: str, cause: str, index: int = 0) -> None:
        super().__init__(cause)
        self.field, self.cause, self.index = field, cause, index


class MoveClosed(LookupError):
    """An answer to a move that is not open. Nothing has changed."""


class Engine:
    """The same commands always give the same moves. Times are epoch seconds.

    Without `explain`, moves carry no reason and no coverage, which a replay has no use for.
    Any tables will do. They are `outdated` if the region's sites or demand have changed since.
    Without `own_threshold`, the K that they were built for does not bind.
    """

    def __init__(
        self,
        region: Region,
        tables: Tables,
        *,
        mode: Mode = LIVE,
        explain: bool = True,
        outdated: bool = False,
        own_threshold: bool = True,
        region_map: RegionMap | None = None,
    ) -> None:
        self.region, self._mode, self._explain = region, mode, explain
        self._map = region_map = region_map.for_region(region) if region_map else RegionMap(region)
        self._own_threshold = own_threshold
        self._schedule: Schedule | None
        self._heed(tables, outdated)
        self._fleet = fleet = Fleet()
        self._rules = CrewRules(region_map)
        self._ledger = Ledger(fleet, region_map, self._rules, mode)
        self._tracker = Tracker(fleet, region_map, self._ledger, mode)
        for name in region_map.roster:
            self._tracker.enrol(name)
        self._decider = Decider(
            fleet, region_map, tables, self._rules, self._ledger, mode=mode, explain=explain
        )

    @property
    def due_s(self) -> float:
        """When `tick` may next have something to do. Infinite if never."""
        return min(self._ledger.due_s, self._schedule.until_s if self._schedule else inf)

    @property
    def saved_days(self) -> float:
        """The unspent part of the move budget, in days' worth."""
        a_day = self._fleet.on_duty * self.region.settings.policy.moves_per_day
        return self._fleet.credit / a_day if a_day else 0

    @property
    def reads_busy_units(self) -> bool:
        """Whether the policy reads the statuses between `dispatched` and `available`."""
        return self._decider.policy.reads_busy_units

    def apply(self, events: Sequence[Event], now_s: float, *, decide: bool = True) -> Outcome:
        """Take all of the events or none, and decide once, or else leave that to `replan`."""
        self._check(events)
        schedule = self._advance(now_s)
        for event in events:
            self._tracker.apply(event, schedule.map, len(events) == 1)
        return self._finish(schedule, decide)

    def replan(self, now_s: float) -> Outcome:
        """Decide afresh, as after a backlog or a change of the region."""
        self._tracker.unsettled = self._tracker.homes_stale = True
        return self.tick(now_s)

    def tick(self, now_s: float) -> Outcome:
        """Let moves arrive and expire, holds end and periods change."""
        return self._finish(self._advance(now_s))

    def answer(self, move_id: str, accept: bool, now_s: float) -> Outcome:
        """Accept a move, or reject it: then its unit is left alone and the rest solved again."""
        units = self._fleet.units.values()
        unit = next((unit for unit in units if unit.move and unit.move.id == move_id), None)
        if unit is None or self._ledger.has_expired(unit, now_s):
            raise MoveClosed(move_id)
        schedule = self._advance(now_s)
        self._ledger.change(unit, MoveState.ACCEPTED if accept else MoveState.REJECTED)
        if not accept:
            self._ledger.rest(unit)
            self._tracker.unsettled = True
        return self._finish(schedule)

    def post(self, unit_id: str, site_id: str, now_s: float) -> Outcome:
        """Order a free unit to a site by hand, as an accepted move, and leave it there a while."""
        unit, site = self._free_unit(unit_id), self._site(site_id, "site")
        held = [each for each in self._fleet.available() if each.held_until_s > now_s]
        there = sum(each.route.site == site for each in held if each is not unit)
        if not self._map.capacity[site]:
            raise Refused("site", f"site {site_id!r} is closed")
        if there >= self._map.capacity[site]:
            raise Refused("site", f"site {site_id!r} is full of units that are held there")
        schedule = self._advance(now_s)
        situation = self._decider.situation(self._fleet.available(), schedule, self._fleet.clock_s)
        plan = Postings(list(situation.sites), "order")
        plan.sites[situation.free.index(unit)] = site
        self._decider.advise(situation, plan)
        self._ledger.change(unit, self._mode.ordered)
        self._ledger.rest(unit)
        self._tracker.unsettled = True
        return self._finish(schedule)

    def hold(self, unit_id: str, seconds: float, now_s: float) -> Outcome:
        """Leave a free unit alone for so long, rejecting an unanswered move. 0 releases it."""
        unit = self._free_unit(unit_id)
        schedule = self._advance(now_s)
        if seconds and unit.move and unit.move.state is MoveState.PROPOSED:
            self._ledger.change(unit, MoveState.REJECTED)
        self._ledger.hold(unit, seconds)
        self._tracker.unsettled = True
        return self._finish(schedule)

    def forget(self, unit_id: str, now_s: float) -> Outcome:
        """Drop a unit, until an event names it again."""
        unit = self._unit(unit_id)
        schedule = self._advance(now_s)
        self._ledger.change(unit, MoveState.SUPERSEDED)
        self._ledger.touch(unit)
        self._fleet.leave(unit_id)
        if unit.on_duty:
            self._tracker.unsettled = self._tracker.homes_stale = True
        return self._finish(schedule)

    def use(self, tables: Tables, now_s: float) -> Outcome:
        """Follow other tables from now on."""
        self._heed(tables, outdated=False)
        self._decider.policy = policy_for(self._map, tables)
        return self.tick(now_s)

    def view(self, now_s: float, *, followed: bool = True) -> FleetView:
        """The fleet if the unanswered moves are followed, or if they are not."""
        units = list(self._fleet.units.values())
        units = units if followed else self._as_they_are(units)
        coverage_now = self.coverage_now(now_s).expected
        return fleet_view(units, self._map, self._schedule_at(now_s), now_s, coverage_now)

    def alerts(self, now_s: float) -> list[Alert]:
        """The units that need a person."""
        return unit_alerts(self._fleet, self._map, now_s)

    def coverage_now(self, now_s: float, *, priority: int | None = None) -> Coverage:
        """The expected coverage from where the free units are."""
        free, schedule = self._as_they_are(self._fleet.available()), self._schedule_at(now_s)
        return schedule.map.coverage(present_reach(free, self._map, schedule, now_s), priority)

    def coverage(
        self, now_s: float, *, followed: bool = True, priority: int | None = None
    ) -> Coverage:
        """The expected coverage if the unanswered moves are followed, or if they are not."""
        free, index = self._fleet.available(), self.region.sites.index
        instead = {
            unit.id: index[unit.move.site] if followed else self._unadvised(unit).site
            for unit in free
            if unit.move
        }
        schedule = self._schedule_at(now_s)
        return schedule.map.coverage(planned_reach(free, schedule, instead), priority)

    def preview(
        self, unit_id: str, site_id: str, now_s: float, priority: int | None = None
    ) -> Preview:
        """What posting a free unit at a site would do, against leaving it without advice."""
        unit, site = self._free_unit(unit_id), self._site(site_id, "site")
        free, schedule = self._fleet.available(), self._schedule_at(now_s)
        situation, i = self._decider.situation(free, schedule, now_s), free.index(unit)
        others = situation.sites.count(site) - (situation.sites[i] == site)
        before, after = (
            schedule.map.coverage(planned_reach(free, schedule, {unit.id: each}), priority)
            for each in (self._unadvised(unit).site, site)
        )
        return Preview(
            before,
            after,
            drive_s=schedule.map.to_site_s.item(situation.nodes[i], site),
            allowed=situation.may(i, site),
            has_room=others < self._map.capacity[site],
        )

    def rank(
        self, lat: float, lon: float, priority: int, received_s: float, now_s: float
    ) -> list[Choice]:
        """The units to send to a call, best first. None if it should wait. Nothing changes."""
        if self._map.node_of(lat, lon) == NOWHERE:
            raise Refused("lat", f"the position {lat}, {lon} is outside the region")
        free = self._as_they_are(self._fleet.available())
        situation = self._decider.situation(free, self._schedule_at(now_s), now_s)
        zone, drive_s = self._map.to_scene_s(situation.schedule.period, situation.nodes, lat, lon)
        call = WaitingCall(priority, zone, max(now_s - received_s, 0))
        parked = np.array([is_parked(unit.route, now_s) for unit in free], bool)
        return ranked(situation, call, parked, drive_s, self._explain)

    def dump(self, unit_ids: Iterable[str] | None = None) -> dict[str, Any]:
        """The state as JSON values, with all units or only some."""
        return snapshot.dump(self._fleet, self._map, unit_ids)

    def load(self, document: dict[str, Any]) -> None:
        """Take over a whole or partial `dump`, without deciding."""
        snapshot.load(self._fleet, self._map, document)
        self._ledger.due_s = self._fleet.clock_s if self._fleet.clock_s > -inf else inf
        if self._fleet.clock_s > -inf:
            self._schedule = self._schedule_at(self._fleet.clock_s)

    def _heed(self, tables: Tables, outdated: bool) -> None:
        self.tables, self._outdated = tables, outdated
        self._schedule = None
        capacity = self.region.sites.capacity
        # The agency as it is uses whatever sites it uses.
        if self.region.settings.policy.name != "as_is":
            capacity = capacity * tables.usable_sites(self.region)
        self._map.capacity = capacity.tolist()

    def _advance(self, now_s: float) -> Schedule:
        fleet, tracker = self._fleet, self._tracker
        if now_s > fleet.clock_s:
            if fleet.on_duty:
                earn(fleet, self.region.settings.policy, now_s)
            fleet.clock_s = now_s
        now_s = fleet.clock_s
        if now_s >= self._ledger.due_s and self._ledger.run_timers():
            tracker.unsettled = True
        schedule = self._schedule_at(now_s)
        if schedule is not self._schedule:
            self._schedule = schedule
            tracker.unsettled = tracker.homes_stale = True
        return schedule

    def _schedule_at(self, now_s: float) -> Schedule:
        if self._schedule is None or now_s >= self._schedule.until_s:
            return Schedule(self._map, self.tables, now_s, self._outdated, self._own_threshold)
        return self._schedule

    def _finish(self, schedule: Schedule, decide: bool = True) -> Outcome:
        tracker, ledger, free = self._tracker, self._ledger, self._fleet.available()
        if tracker.homes_stale:
            for unit in share_out_homes(self._fleet, schedule, self._map, self._rules):
                ledger.touch(unit)
                tracker.unsettled = True
        if decide and free and tracker.unsettled:
            self._decider.decide(free, schedule)
        outcome = Outcome(len(free), ledger.new, ledger.changes, tracker.warnings, ledger.touched)
        ledger.new, ledger.changes, tracker.warnings, ledger.touched = [], [], [], set()
        tracker.unsettled = tracker.homes_stale = False
        return outcome

    def _check(self, events: Sequence[Event]) -> None:
        units = self._fleet.units
        newcomers: set[str] = set()
        for index, event in enumerate(events):
            if event.site is not None:
                self._site(event.site, "site", index)
            if event.home is not None:
                self._site(event.home, "home", index)
            if event.unit not in units:
                newcomers.add(event.unit)
                if len(units) + len(newcomers) > MAX_UNITS:
                    raise Refused("unit", f"a region holds at most {MAX_UNITS} units", index)

    def _site(self, site_id: str, field: str, index: int = 0) -> int:
        sites = self.region.sites
        if site_id not in sites.index:
            raise Refused(field, unknown("site", site_id, sites.ids), index)
        return sites.index[site_id]

    def _unit(self, unit_id: str) -> Unit:
        if unit_id not in self._fleet.units:
            raise Refused("unit", unknown("unit", unit_id, self._fleet.units))
        return self._fleet.units[unit_id]

    def _free_unit(self, unit_id: str) -> Unit:
        unit = self._unit(unit_id)
        if not unit.free:
            raise Refused("unit", f"unit {unit_id!r} is not free: it is {unit.status}")
        return unit

    def _as_they_are(self, units: list[Unit]) -> list[Unit]:
        """A crew does not set off before its move is accepted."""
        return [replace(u, route=self._unadvised(u)) if u.move else u for u in units]

    def _unadvised(self, unit: Unit) -> Route:
        unanswered = unit.move and unit.move.state is MoveState.PROPOSED
        return self._mode.unadvised(unit) if unanswered else unit.route
