"""The engine's commands. Each moves the clock on, does its work, and decides once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from moveup_contracts.alerts import Alert
from moveup_contracts.errors import unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import MoveState
from moveup_contracts.policies import AS_IS
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Tables
from moveup_service.engine import snapshot
from moveup_service.engine.alerts import unit_alerts
from moveup_service.engine.budget import earn
from moveup_service.engine.coverage import Coverage
from moveup_service.engine.deadlines import Deadlines
from moveup_service.engine.decider import Decider
from moveup_service.engine.dispatch_rule import is_parked
from moveup_service.engine.effects import Effects, Outcome
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.fleet_reach import planned_reach, present_reach
from moveup_service.engine.homes import share_out_homes
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import LIVE, Mode
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policies import policy_for
from moveup_service.engine.policy import Postings
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.schedule import Schedule
from moveup_service.engine.tracker import Tracker
from moveup_service.engine.unit_choice import Choice, WaitingCall, ranked
from moveup_service.engine.view import FleetView, Preview, fleet_view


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
    With `drop_silent`, events may have been lost, so a unit that is not heard from in time is
    planned around. A replay loses none.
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
        drop_silent: bool = False,
        region_map: RegionMap | None = None,
    ) -> None:
        self.region, self._mode, self._explain = region, mode, explain
        self._map = region_map = region_map.for_region(region) if region_map else RegionMap(region)
        self._own_threshold = own_threshold
        self._schedule: Schedule | None
        self._heed(tables, outdated)
        self._fleet = fleet = Fleet()
        self._rules = CrewRules(region_map)
        self._effects = effects = Effects()
        self._ledger = Ledger(fleet, region_map, self._rules, effects, mode)
        self._tracker = Tracker(fleet, region_map, self._ledger, effects, mode)
        self._deadlines = None
        if drop_silent:
            self._deadlines = Deadlines(fleet, region_map, self._rules, self._tracker, effects)
        for name in region_map.roster:
            self._tracker.enrol(name)
        self._decider = Decider(
            fleet, region_map, tables, self._rules, self._ledger, mode=mode, explain=explain
        )

    @property
    def due_s(self) -> float:
        """When `tick` may next have something to do. Infinite if never."""
        due_s = min(self._ledger.due_s, self._schedule.until_s if self._schedule else inf)
        return min(due_s, self._deadlines.due_s) if self._deadlines else due_s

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
            self._tracker.apply(event, schedule.map)
            if self._deadlines:
                self._deadlines.note(self._fleet.units[event.unit])
        return self._finish(schedule, decide)

    def replan(self, now_s: float) -> Outcome:
        """Decide afresh, as after a backlog or a change of the region."""
        self._effects.unsettled = self._effects.homes_stale = True
        return self.tick(now_s)

    def tick(self, now_s: float) -> Outcome:
        """Let moves arrive and expire, holds end and periods change."""
        return self._finish(self._advance(now_s))

    def answer(self, move_id: str, accept: bool, now_s: float) -> Outcome:
        """Accept a move, or reject it: then its unit is left alone and the rest solved again."""
        units = self._fleet.units.values()
        unit = next((unit for unit in units if unit.move and unit.move.id == move_id), None)
        if unit is None or self._ledger.has_expired(unit, now_s) or self._is_silent(unit, now_s):
            raise MoveClosed(move_id)
        schedule = self._advance(now_s)
        self._ledger.change(unit, MoveState.ACCEPTED if accept else MoveState.REJECTED)
        if not accept:
            self._ledger.rest(unit)
            self._effects.unsettled = True
        return self._finish(schedule)

    def post(self, unit_id: str, site_id: str, now_s: float) -> Outcome:
        """Order a free unit to a site by hand, as an accepted move, and leave it there a while."""
        unit, site = self._free_unit(unit_id, now_s), self._site(site_id)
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
        self._effects.unsettled = True
        return self._finish(schedule)

    def hold(self, unit_id: str, seconds: float, now_s: float) -> Outcome:
        """Leave a free unit alone for so long, rejecting an unanswered move. 0 releases it."""
        unit = self._free_unit(unit_id, now_s)
        schedule = self._advance(now_s)
        if seconds and unit.move and unit.move.state is MoveState.PROPOSED:
            self._ledger.change(unit, MoveState.REJECTED)
        self._ledger.hold(unit, seconds)
        self._effects.unsettled = True
        return self._finish(schedule)

    def forget(self, unit_id: str, now_s: float) -> Outcome:
        """Drop a unit, until an event names it again."""
        unit = self._unit(unit_id)
        schedule = self._advance(now_s)
        self._ledger.change(unit, MoveState.SUPERSEDED)
        self._ledger.touch(unit)
        self._fleet.leave(unit_id)
        if unit.on_duty:
            self._effects.unsettled = self._effects.homes_stale = True
        return self._finish(schedule)

    def use(self, tables: Tables, now_s: float) -> Outcome:
        """Follow other tables from now on."""
        self._heed(tables, outdated=False)
        self._decider.policy = policy_for(self._map, tables)
        return self.tick(now_s)

    def view(self, now_s: float, *, followed: bool = True) -> FleetView:
        """The fleet if the unanswered moves are followed, or if they are not."""
        schedule = self._schedule_at(now_s)
        return fleet_view(self._fleet, self._map, schedule, self._mode, now_s, followed=followed)

    def last_status(self, unit_id: str) -> tuple[Status | None, float]:
        """With the time of its latest report."""
        unit = self._fleet.units.get(unit_id)
        return (unit.status, unit.status_s) if unit else (None, -inf)

    def alerts(self, now_s: float) -> list[Alert]:
        """The units that need a person."""
        return unit_alerts(self._fleet, self._map, self._mode, now_s)

    def coverage_now(self, now_s: float, *, priority: int | None = None) -> Coverage:
        """The expected coverage from where the free units are."""
        free, where = self._fleet.available(), self._schedule_at(now_s).map
        return where.coverage(present_reach(where, free, self._map, self._mode, now_s), priority)

    def coverage(
        self, now_s: float, *, followed: bool = True, priority: int | None = None
    ) -> Coverage:
        """The expected coverage if the unanswered moves are followed, or if they are not."""
        free, index = self._fleet.available(), self.region.sites.index
        sites = [
            index[unit.move.site] if followed and unit.move else self._mode.real_route(unit).site
            for unit in free
        ]
        where = self._schedule_at(now_s).map
        return where.coverage(planned_reach(where, free, sites, now_s), priority)

    def preview(
        self, unit_id: str, site_id: str, now_s: float, priority: int | None = None
    ) -> Preview:
        """What posting a free unit at a site would do, against leaving it without advice."""
        unit, site = self._free_unit(unit_id, now_s), self._site(site_id)
        free, schedule = self._fleet.available(), self._schedule_at(now_s)
        situation, i = self._decider.situation(free, schedule, now_s), free.index(unit)
        sites, where = situation.sites, schedule.map
        others = sites.count(site) - (sites[i] == site)
        plans = ([*sites[:i], each, *sites[i + 1 :]] for each in (self._ledger.origin(unit), site))
        before, after = (
            where.coverage(planned_reach(where, free, plan, now_s), priority) for plan in plans
        )
        return Preview(
            before,
            after,
            drive_s=where.to_site_s.item(situation.nodes[i], site),
            allowed=situation.may(i, site),
            has_room=others < self._map.capacity[site],
        )

    def rank(
        self, lat: float, lon: float, priority: int, received_s: float, now_s: float
    ) -> list[Choice]:
        """The units to send to a call, best first. None if it should wait. Nothing changes."""
        if self._map.node_of(lat, lon) == NOWHERE:
            raise Refused("lat", f"the position {lat}, {lon} is outside the region")
        free = [self._as_it_is(u) for u in self._fleet.available() if not self._is_silent(u, now_s)]
        situation = self._decider.situation(free, self._schedule_at(now_s), now_s)
        zone, drive_s = self._map.to_scene_s(situation.nodes, lat, lon, now_s)
        call = WaitingCall(priority, zone, max(now_s - received_s, 0))
        parked = np.array([is_parked(unit.route, now_s, unit.stood_s) for unit in free], bool)
        return ranked(situation, call, parked, drive_s, self._explain)

    def dump(self, unit_ids: Iterable[str] | None = None) -> dict[str, Any]:
        """The state as JSON values, with all units or only some."""
        return snapshot.dump(self._fleet, self._map, unit_ids)

    def load(self, document: dict[str, Any], now_s: float = -inf) -> None:
        """Take over a whole or partial `dump`, without deciding.

        A unit whose site is gone stands where it has got to by `now_s`, or by the dump's clock.
        """
        snapshot.load(self._fleet, self._map, document, now_s)
        self._ledger.due_s = self._fleet.clock_s if self._fleet.clock_s > -inf else inf
        if self._fleet.clock_s > -inf:
            self._schedule = self._schedule_at(self._fleet.clock_s)
            if self._deadlines:
                self._deadlines.due_s = self._fleet.clock_s

    def _heed(self, tables: Tables, outdated: bool) -> None:
        self.tables, self._outdated = tables, outdated
        self._schedule = None
        capacity = self.region.sites.capacity
        # The agency as it is uses whatever sites it uses.
        if self.region.settings.policy.name != AS_IS:
            capacity = capacity * tables.usable_sites(self.region)
        self._map.capacity = capacity.tolist()

    def _advance(self, now_s: float) -> Schedule:
        fleet, effects, since_s = self._fleet, self._effects, self._fleet.clock_s
        if now_s > since_s:
            if fleet.on_duty:
                earn(fleet, self.region.settings.policy, now_s)
            fleet.clock_s = now_s
        now_s = fleet.clock_s
        if now_s >= self._ledger.due_s and self._ledger.run_timers():
            effects.unsettled = True
        if self._deadlines and now_s >= self._deadlines.due_s:
            self._deadlines.run(since_s)
        schedule = self._schedule_at(now_s)
        if schedule is not self._schedule:
            self._schedule = schedule
            effects.unsettled = effects.homes_stale = True
        return schedule

    def _schedule_at(self, now_s: float) -> Schedule:
        if self._schedule is None or now_s >= self._schedule.until_s:
            return Schedule(self._map, self.tables, now_s, self._outdated, self._own_threshold)
        return self._schedule

    def _finish(self, schedule: Schedule, decide: bool = True) -> Outcome:
        effects, free = self._effects, self._fleet.available()
        if effects.homes_stale:
            for unit in share_out_homes(self._fleet, schedule, self._map, self._rules):
                self._ledger.touch(unit)
                effects.unsettled = True
        if decide and free and effects.unsettled:
            self._decider.decide(free, schedule)
        return effects.taken(len(free))

    def _check(self, events: Sequence[Event]) -> None:
        units = self._fleet.units
        newcomers: set[str] = set()
        for index, event in enumerate(events):
            if len(events) == 1 and event.site is not None and not any(event[2:5] + event[6:]):
                self._site(event.site)  # there is nothing else to keep
            if event.unit not in units:
                newcomers.add(event.unit)
                if len(units) + len(newcomers) > MAX_UNITS:
                    raise Refused("unit", f"a region holds at most {MAX_UNITS} units", index)

    def _site(self, site_id: str) -> int:
        sites = self.region.sites
        if site_id not in sites.index:
            raise Refused("site", unknown("site", site_id, sites.ids))
        return sites.index[site_id]

    def _unit(self, unit_id: str) -> Unit:
        if unit_id not in self._fleet.units:
            raise Refused("unit", unknown("unit", unit_id, self._fleet.units))
        return self._fleet.units[unit_id]

    def _free_unit(self, unit_id: str, now_s: float) -> Unit:
        unit = self._unit(unit_id)
        if (silent := self._is_silent(unit, now_s)) or not unit.free:
            state = "silent" if silent else unit.status
            raise Refused("unit", f"unit {unit_id!r} is not free: it is {state}")
        return unit

    def _is_silent(self, unit: Unit, now_s: float) -> bool:
        return self._deadlines.is_silent(unit, now_s) if self._deadlines else unit.silent

    def _as_it_is(self, unit: Unit) -> Unit:
        if not (unit.move or unit.stall):
            return unit
        route = self._map.standing(unit) if unit.stall else self._mode.real_route(unit)
        return replace(unit, route=route, move=None)
