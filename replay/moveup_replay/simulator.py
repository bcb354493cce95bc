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
from moveup_contracts.moves import Move, MoveState
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.roster import Duty
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import urgency
from moveup_replay.drivers import Driver
from moveup_replay.records import MoveRecord, Records
from moveup_replay.vehicles import Staffing, Vehicle
from moveup_service.engine import NOWHERE, RegionMap, Route

Start = tuple[int, float]
"""A free unit's node, and the seconds that it needs to set off."""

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
        self._watch = watch
        self._region_map, self._trace, self._driver, self._conditions = (
            region_map,
            trace,
            driver,
            conditions,
        )
        self._region = region = region_map.region
        self._delays = region.settings.response
        self._staffing = Staffing(region, tables)
        self._vehicles = {vehicle.id: vehicle for vehicle in self._staffing.vehicles}
        self._free: list[Vehicle] = []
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
        self._response_s, self._wait_s = np.zeros((2, len(trace)))
        self._unit = np.zeros(len(trace), int)
        self._moves: list[MoveRecord] = []
        self._changeover(None, self._ready_s.item(0) // 60 * 60)
        if conditions.fix_every_s < inf:
            self._at(self._ready_s.item(0), self._report_positions, None)

    def run(self, progress: Progress = quiet, task: str = "Replaying") -> Records:
        agenda, now_s = self._agenda, 0.0
        for call, now_s in enumerate(self._ready_s.tolist()):
            while agenda and agenda[0][0] <= now_s:
                self._step()
            if self._free:
                self._send([self._dispatch(call, now_s)], now_s)
            else:
                heappush(self._queue, (self._urgency.item(call), call))
            if call % 256 == 0:
                progress(task, call / len(self._trace))
        while self._queue:
            now_s = self._step()
        progress(task, 1)
        return self._records(now_s)

    def _step(self) -> float:
        time_s, _, action, subject = heappop(self._agenda)
        action(subject, time_s)
        return time_s

    def _at(self, time_s: float, action: Callable[[Any, float], None], subject: Any) -> None:
        # In whole milliseconds, so that a time is the same after a trip through JSON.
        time_s = int(time_s * 1_000 + 0.5) / 1_000
        heappush(self._agenda, (time_s, next(self._order), action, subject))

    def _dispatch(self, call: int, now_s: float) -> Event:
        scene, drive_s, factor = self._trace.zone.item(call), self._drive_s.item, self._factor
        starts = self._starts(now_s)
        if self._watch and now_s == self._ready_s.item(call):
            self._watch(call, starts)
        trips_s = [delay_s + factor * drive_s(node, scene) for node, delay_s in starts]
        fastest = trips_s.index(best_s := min(trips_s))
        vehicle, (node, start_s) = self._free.pop(fastest), starts[fastest]
        vehicle.leave_route(now_s)
        trip_s = start_s + (best_s - start_s) * self._luck.item(call, 0)
        wait_s = now_s - self._ready_s.item(call)
        self._response_s[call] = self._delays.dispatch_s + wait_s + trip_s
        self._wait_s[call], self._unit[call] = wait_s, vehicle.index
        self._serve(vehicle, call, now_s, now_s + trip_s)
        if self._driver.every_status:
            return Event(vehicle.id, now_s, Status.DISPATCHED, *self._position[node])
        return Event(vehicle.id, now_s, Status.DISPATCHED)

    def _starts(self, now_s: float) -> list[Start]:
        """A crew with no site has just finished a call, so it too is in its vehicle."""
        node_on, site_node, chute_s = (
            self._region_map.node_on,
            self._region_map.site_node,
            self._delays.chute_s,
        )
        return [
            (site_node[route.site], chute_s)
            if (route := vehicle.route).arrive_s <= now_s
            else (node_on(route, now_s), chute_s if now_s < route.depart_s < inf else 0)
            for vehicle in self._free
        ]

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
        vehicle.busy, vehicle.route = True, Route(end)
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
        self._free.append(vehicle)
        return Event(vehicle.id, now_s, Status.AVAILABLE, *self._position[vehicle.route.node])

    def _rest(self, vehicle: Vehicle, now_s: float) -> Event:
        vehicle.leave_route(now_s)
        node = self._region_map.node_on(vehicle.route, now_s)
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
        events, sites = [], self._staffing.starting_sites(now_s)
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
                self._free = [each for each in self._free if each is not vehicle]
                events.append(self._rest(vehicle, now_s))
        # An event that says nothing still tells the engine the time.
        self._send(events or [Event(self._staffing.vehicles[0].id, now_s)], now_s)

    def _start_shift(self, vehicle: Vehicle, site: int, now_s: float) -> Event:
        vehicle.duty, vehicle.on_duty_since_s, vehicle.last_site = Duty.ON, now_s, site
        vehicle.route = Route(self._region_map.site_node[site], site, now_s, now_s)
        self._free.append(vehicle)
        position = self._region_map.site_position[site]
        return Event(vehicle.id, now_s, Status.AVAILABLE, *position, self._region.sites.ids[site])

    def _report_positions(self, _: None, now_s: float) -> None:
        self._at(now_s + self._conditions.fix_every_s, self._report_positions, None)
        fixes = [
            Event(vehicle.id, now_s, None, *self._region_map.position_on(vehicle.route, now_s))
            for vehicle in self._free
        ]
        self._send(fixes or [Event(self._staffing.vehicles[0].id, now_s)], now_s)

    def _send(self, events: list[Event], now_s: float) -> None:
        while self._queue and self._free:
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
            self._follow(move, now_s)

    def _follow(self, move: Move, now_s: float) -> None:
        vehicle, site = self._vehicles[move.unit], self._region.sites.index[move.site]
        route = vehicle.route
        if vehicle.busy or vehicle.duty is not Duty.ON or site == route.site:
            return
        node = self._region_map.node_on(route, now_s)
        drive_s = self._map.to_site_s.item(node, site)
        if noise := self._noise:
            drive_s *= self._rng.lognormal(-(noise**2) / 2, noise)
        vehicle.leave_route(now_s)
        delay_s = self._delays.relocation_delay_s
        vehicle.route = route.redirected(node, site, now_s, delay_s, drive_s)
        vehicle.last_site = site
        self._moves.append(MoveRecord.of(move, now_s, drive_s, followed=True))

    def _records(self, end_s: float) -> Records:
        vehicles = self._staffing.vehicles
        for vehicle in self._free:
            vehicle.leave_route(end_s)
        return Records(
            self._response_s,
            self._wait_s,
            self._unit,
            self._moves,
            tuple(vehicle.id for vehicle in vehicles),
            duty_s=np.array([v.duty_s + max(end_s - v.on_duty_since_s, 0) for v in vehicles]),
            busy_s=np.array([vehicle.busy_s for vehicle in vehicles]),
            empty_s=np.array([vehicle.empty_s for vehicle in vehicles]),
        )
