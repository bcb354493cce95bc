"""A CAD system and its crews, by the rules of van Barneveld (2016), section 5.4.1.

A call is ready `dispatch_s` after it comes in. The unit that can be there first takes it, from its
site or from the road; only a parked one needs `chute_s`. With no unit free the call waits, most
urgent first. A unit is free again at the scene, or after the handover at the hospital.
"""

from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import MoveState
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.roster import Duty
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import urgency
from moveup_replay.drivers import Driver
from moveup_replay.records import MoveRecord, Records
from moveup_replay.vehicles import Staffing, Vehicle
from moveup_service.engine import NOWHERE, RegionMap, Route, is_parked, trip_s, unit_sent

Start = tuple[int, bool]
"""A free unit's node, and whether it is parked."""

Watch = Callable[[int, list[Start]], None]
"""Is told of each call that finds a unit free."""

_RESTING = {Duty.OFF: Status.OFF_DUTY, Duty.BREAK: Status.ON_BREAK}


@dataclass(frozen=True)
class Conditions:
    """What a replay needs to know beyond the region and its calls."""

    reject_share: float = 0.0
    seed: int = 0
    fix_every_s: float = inf
    """How often free units report their position."""

    def __post_init__(self) -> None:
        if not 0 <= self.reject_share <= 1:
            raise InputError(f"the share of rejected moves is {self.reject_share}, not from 0 to 1")


class Simulator:
    def __init__(
        self,
        region_map: RegionMap,
        tables: Tables,
        trace: Trace,
        driver: Driver,
        conditions: Conditions,
        watch: Watch | None = None,
    ) -> None:
        """`trace` must be `completed`."""
        self._watch, self._motion, self._calls_in = watch, region_map.motion, 0
        self._region_map, self._trace, self._driver, self._conditions = (
            region_map,
            trace,
            driver,
            conditions,
        )
        self._region = region = region_map.region
        self._delays = region.settings.response
        self._staffing = Staffing(region_map, tables)
        self.vehicles = {vehicle.id: vehicle for vehicle in self._staffing.vehicles}
        self.free: list[Vehicle] = []
        self._agenda: list[tuple[float, int, Callable[[Any, float], None], Any]] = []
        self._order = count()
        self._queue: list[tuple[int, int]] = []  # urgency, call
        self._rng = np.random.default_rng([conditions.seed, 2])
        self._noise = noise = region.settings.travel.noise
        self._luck = self._rng.lognormal(-(noise**2) / 2, noise, (len(trace), 2))  # [call, leg]
        self._ready_s = (trace.time_s + self._delays.dispatch_s).round(3)
        self._urgency = urgency(trace, region)
        self._position = list(
            zip(region.travel.lat.tolist(), region.travel.lon.tolist(), strict=True)
        )
        self.response_s, self._wait_s = np.full((2, len(trace)), np.nan)  # until dispatched
        self._unit = np.zeros(len(trace), int)
        self._moves: list[MoveRecord] = []
        self._changeover(None, self._ready_s.item(0) // 60 * 60)
        if conditions.fix_every_s < inf:
            self._at(self._ready_s.item(0), self._report_positions, None)

    @property
    def next_s(self) -> float:
        """When something next happens. Infinite once the last call is done."""
        calls_s = self._ready_s[self._calls_in : self._calls_in + 1].tolist()
        at_work = calls_s or self._queue or any(each.busy for each in self.vehicles.values())
        return min([*calls_s, *(entry[0] for entry in self._agenda[:1])]) if at_work else inf

    def run(self, progress: Progress = quiet, task: str = "Replaying") -> Records:
        calls, now_s = len(self._trace), 0.0
        for done in range(0, calls, 256):
            progress(task, done / calls)
            while self._calls_in < min(done + 256, calls):
                now_s = self.step()
        while self._queue:
            now_s = self.step()
        progress(task, 1)
        return self._records(now_s)

    def step(self) -> float:
        """Do the next thing that happens, and say when that was."""
        call, agenda = self._calls_in, self._agenda
        now_s = self._ready_s.item(call) if call < len(self._ready_s) else inf
        if agenda and agenda[0][0] <= now_s:
            now_s, _, action, subject = heappop(agenda)
            action(subject, now_s)
            return now_s
        self._calls_in += 1
        heappush(self._queue, (self._urgency.item(call), call))
        if self.free:
            self._send([], now_s)
        return now_s

    def stand_down(self, vehicle: Vehicle, now_s: float) -> None:
        """A dispatcher takes a free unit out of service, until it is told to `come_back`."""
        self.free.remove(vehicle)
        vehicle.route = Route(self._motion.node_on(vehicle.route, now_s))

    def come_back(self, vehicle: Vehicle, now_s: float) -> None:
        self._send([self._become_free(vehicle, now_s)], now_s)

    def _at(self, time_s: float, action: Callable[[Any, float], None], subject: Any) -> None:
        # In whole milliseconds, so that a time is the same after a trip through JSON.
        time_s = int(time_s * 1_000 + 0.5) / 1_000
        heappush(self._agenda, (time_s, next(self._order), action, subject))

    def _dispatch(self, call: int, now_s: float) -> Event:
        nodes = [self._motion.node_on(vehicle.route, now_s) for vehicle in self.free]
        parked = [is_parked(vehicle.route, now_s) for vehicle in self.free]
        if self._watch and now_s == self._ready_s.item(call):
            self._watch(call, list(zip(nodes, parked, strict=True)))
        drive_s = self._drive_s[:, self._trace.zone.item(call)].take(nodes).astype(float)
        priority = self._region.priorities[0]
        trips_s = trip_s(priority, np.array(parked), self._factor * drive_s)
        sent = int(unit_sent(priority, np.zeros(len(nodes), int), trips_s))
        vehicle, node, best_s = self.free.pop(sent), nodes[sent], trips_s.item(sent)
        start_s = self._delays.chute_s * parked[sent]
        vehicle.leave_route(now_s)
        took_s = start_s + (best_s - start_s) * self._luck.item(call, 0)
        wait_s = now_s - self._ready_s.item(call)
        self.response_s[call] = self._delays.dispatch_s + wait_s + took_s
        self._wait_s[call], self._unit[call] = wait_s, vehicle.index
        self._serve(vehicle, call, now_s, now_s + took_s)
        if self._driver.every_status:
            return Event(vehicle.id, now_s, Status.DISPATCHED, *self._position[node])
        return Event(vehicle.id, now_s, Status.DISPATCHED)

    def _serve(self, vehicle: Vehicle, call: int, now_s: float, arrive_s: float) -> None:
        """Put the rest of a call on the agenda."""
        trace = self._trace
        scene = end = trace.zone.item(call)
        free_s = leave_s = arrive_s + trace.on_scene_s.item(call)
        steps = [(arrive_s, Status.ON_SCENE, scene)]
        if handover_s := trace.handover_s.item(call):
            end = self._region.hospitals.node.item(trace.hospital.item(call))
            carry_s = self._factor * self._drive_s.item(scene, end) * self._luck.item(call, 1)
            carry_s *= self._region.settings.travel.transport_factor
            free_s += carry_s + handover_s
            steps += (
                (leave_s, Status.TRANSPORTING, scene),
                (leave_s + carry_s, Status.AT_HOSPITAL, end),
            )
        if self._driver.every_status:
            for time_s, status, node in steps:
                self._at(time_s, self._report, (vehicle.id, status, node))
        vehicle.busy, vehicle.route, vehicle.stops = True, Route(end), steps
        vehicle.busy_s += free_s - now_s
        self._at(free_s, self._finish, vehicle)

    def _report(self, what: tuple[str, Status, int], now_s: float) -> None:
        unit, status, node = what
        self._send([Event(unit, now_s, status, *self._position[node])], now_s)

    def _finish(self, vehicle: Vehicle, now_s: float) -> None:
        vehicle.busy = False
        if vehicle.wanted is Duty.ON:
            self._send([self._become_free(vehicle, now_s)], now_s)
        else:
            self._send([self._rest(vehicle, now_s)], now_s)

    def _become_free(self, vehicle: Vehicle, now_s: float) -> Event:
        self.free.append(vehicle)
        return Event(vehicle.id, now_s, Status.AVAILABLE, *self._position[vehicle.route.node])

    def _rest(self, vehicle: Vehicle, now_s: float) -> Event:
        vehicle.leave_route(now_s)
        node = self._motion.node_on(vehicle.route, now_s)
        vehicle.route, vehicle.duty = Route(node), vehicle.wanted
        if vehicle.duty is Duty.OFF:
            vehicle.duty_s += now_s - vehicle.on_duty_since_s
            vehicle.on_duty_since_s, vehicle.last_site = inf, NOWHERE
        return Event(vehicle.id, now_s, _RESTING[vehicle.duty], *self._position[node])

    def _changeover(self, _: None, now_s: float) -> None:
        """A period, shift or break starts or ends."""
        index = self._region.calendar.at(now_s)[0]
        period, self._map = self._region.periods[index], self._region_map.map_of(index)
        self._drive_s, self._factor = period.travel.matrix_s, period.travel_factor
        if (until_s := self._staffing.plan(now_s)) < inf:
            self._at(until_s + 0.001, self._changeover, None)
        events, sites = [], self._staffing.starting_sites()
        for vehicle in self._staffing.vehicles:
            if vehicle.busy or vehicle.duty is vehicle.wanted:
                continue
            if vehicle.duty is Duty.OFF:
                site = next(sites) if vehicle.home == NOWHERE else vehicle.home
                events.append(self._start_shift(vehicle, site, now_s))
            elif vehicle.wanted is Duty.ON:
                vehicle.duty = Duty.ON
                events.append(self._become_free(vehicle, now_s))
            if vehicle.wanted is not Duty.ON:
                self.free = [each for each in self.free if each is not vehicle]
                events.append(self._rest(vehicle, now_s))
        # An event that says nothing still tells the engine the time.
        self._send(events or [Event(self._staffing.vehicles[0].id, now_s)], now_s)

    def _start_shift(self, vehicle: Vehicle, site: int, now_s: float) -> Event:
        vehicle.duty, vehicle.on_duty_since_s, vehicle.last_site = Duty.ON, now_s, site
        vehicle.route = Route(self._region_map.site_node[site], site, now_s, now_s)
        self.free.append(vehicle)
        position = self._region_map.site_position[site]
        return Event(vehicle.id, now_s, Status.AVAILABLE, *position, self._region.sites.ids[site])

    def _report_positions(self, _: None, now_s: float) -> None:
        self._at(now_s + self._conditions.fix_every_s, self._report_positions, None)
        fixes = [
            Event(vehicle.id, now_s, None, *self._motion.position_on(vehicle.route, now_s))
            for vehicle in self.free
        ]
        self._send(fixes or [Event(self._staffing.vehicles[0].id, now_s)], now_s)

    def _send(self, events: list[Event], now_s: float) -> None:
        while self._queue and self.free:
            events.append(self._dispatch(heappop(self._queue)[1], now_s))
        moves = self._driver.send(events, now_s)
        while moves:
            move = moves.pop(0)
            if move.state is MoveState.PROPOSED:
                share = self._conditions.reject_share
                accept = not share or self._rng.random() >= share
                if newer := self._driver.answer(move, accept, now_s):
                    superseded = {each.unit for each in newer}
                    moves = [each for each in moves if each.unit not in superseded] + newer
                if not accept:
                    self._moves.append(MoveRecord.of(move, now_s, move.drive_s, followed=False))
                    continue
            if (drive_s := self.follow(move.unit, move.site, now_s)) is not None:
                self._moves.append(MoveRecord.of(move, now_s, drive_s, followed=True))

    def follow(self, unit: str, site_id: str, now_s: float) -> float | None:
        """Send a free unit to a site. Gives its drive, or None if it has none to make."""
        vehicle, site = self.vehicles[unit], self._region.sites.index[site_id]
        route = vehicle.route
        if vehicle.busy or vehicle.duty is not Duty.ON or site == route.site:
            return None
        node = self._motion.node_on(route, now_s)
        drive_s = self._map.to_site_s.item(node, site)
        if noise := self._noise:
            drive_s *= self._rng.lognormal(-(noise**2) / 2, noise)
        vehicle.leave_route(now_s)
        delay_s = self._delays.relocation_delay_s
        vehicle.route = route.redirected(node, site, now_s, delay_s, drive_s)
        vehicle.last_site = site
        return drive_s

    def _records(self, end_s: float) -> Records:
        vehicles = self._staffing.vehicles
        for vehicle in self.free:
            vehicle.leave_route(end_s)
        return Records(
            self.response_s,
            self._wait_s,
            self._unit,
            self._moves,
            tuple(vehicle.id for vehicle in vehicles),
            duty_s=np.array([v.duty_s + max(end_s - v.on_duty_since_s, 0) for v in vehicles]),
            busy_s=np.array([vehicle.busy_s for vehicle in vehicles]),
            empty_s=np.array([vehicle.empty_s for vehicle in vehicles]),
        )
