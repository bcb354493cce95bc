"""A CAD system and its crews, by the rules of van Barneveld (2016), section 5.4.1.

A call is ready once it has been handled. The dispatch rule gives it a unit, from a site or from
the road, or else it waits, most urgent first. A unit is free again at the scene, after the handover
at the hospital, or wherever it is when it is called off.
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
from moveup_contracts.week import WEEK_S
from moveup_replay.crews import Crews
from moveup_replay.dispatchers import ByAdvice, ByRule, Dispatcher
from moveup_replay.dispatches import Dispatches
from moveup_replay.drivers import Driver
from moveup_replay.interruptions import interruptions
from moveup_replay.missions import Mission, Missions, SecondUnit
from moveup_replay.records import MoveRecord, Records
from moveup_replay.traffic import Traffic
from moveup_replay.untidy_feed import FeedHabits, UntidyFeed
from moveup_replay.vehicles import Stop, Vehicle
from moveup_replay.waiting_calls import WaitingCalls
from moveup_service.engine import NOWHERE, RegionMap, Route, must_wait

Start = tuple[int, bool, int]
"""A free unit's node, whether it is parked, and its class."""

Watch = Callable[[int, list[Start]], None]
"""Is told of each call when it is ready, and of the units that are free then."""


@dataclass(frozen=True)
class Conditions:
    """What a replay needs to know beyond the region and its calls."""

    reject_share: float = 0.0
    seed: int = 0
    feed: FeedHabits | None = None
    """Without it the engine hears every status at once, and crews do as they accepted."""
    choose_units: bool = False
    """Calls get the unit that the engine ranks first, and not the one that the rule names."""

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
        if feed := conditions.feed:
            driver = UntidyFeed(driver, feed, conditions.seed, self._wake_at)
        self._watch, self._driver = watch, driver
        self._unheeded = conditions.reject_share, feed.ignore_share if feed else 0
        self._region_map, self._motion, self._calls = region_map, region_map.motion, len(trace)
        self._region = region = region_map.region
        self._dispatcher: Dispatcher = ByRule(region)
        if conditions.choose_units:
            self._dispatcher = ByAdvice(region, trace, driver)
        self.crews = Crews(region_map, tables)
        self._agenda: list[tuple[float, int, Callable[[Any, float], None], Any]] = []
        self._order = count()
        self._rng = np.random.default_rng([conditions.seed, 2])
        self._noise = noise = region.settings.travel.noise
        luck = self._rng.lognormal(-(noise**2) / 2, noise, (len(trace), 2))
        missions = Missions(region, trace, luck, conditions.seed)
        self._coming = missions.in_turn()
        self._next: Mission | None = next(self._coming)
        self._waiting, self._traffic = WaitingCalls(region, trace), Traffic(region, trace)
        self.dispatches = Dispatches(region, trace, missions)
        self._moves: list[MoveRecord] = []
        first_s, self._traffic_until_s = self._next.ready_s, -inf
        self._changeover(None, first_s // 60 * 60)
        if feed and feed.fix_s:
            self._at(first_s, self._report_positions, feed.fix_s)
        self._interruptions = interruptions(
            region, len(self.crews.vehicles), first_s, conditions.seed
        )
        self._plan_interruption()

    @property
    def next_s(self) -> float:
        """When something next happens. Infinite once the last call is done."""
        calls_s = [self._next.ready_s] if self._next else []
        at_work = calls_s or self._waiting.count or any(v.busy for v in self.crews.vehicles)
        return (
            min([*calls_s, *(entry[0] for entry in self._agenda[:1])], default=inf)
            if at_work
            else inf
        )

    def run(self, progress: Progress = quiet, task: str = "Replaying") -> Records:
        now_s = 0.0
        while self._next:
            progress(task, self._next.call / self._calls)
            for _ in range(1_024):
                if self._next:
                    now_s = self.step()
        while waiting := self._waiting.count:
            since_s = now_s
            while self._waiting.count == waiting:
                if not self._agenda or now_s > since_s + 2 * WEEK_S:
                    raise self._never_served()
                now_s = self.step()
        progress(task, 1)
        return self._records(now_s)

    def step(self) -> float:
        """Do the next thing that happens, and say when that was."""
        mission, agenda = self._next, self._agenda
        if not mission or (agenda and agenda[0][0] <= mission.ready_s):
            now_s, _, action, subject = heappop(agenda)
            action(subject, now_s)
            return now_s
        self._next, now_s = next(self._coming, None), mission.ready_s
        if self._watch:
            self._watch(mission.call, list(zip(*self.crews.candidates(now_s)[1:], strict=True)))
        self._waiting.add(mission)
        if events := self._dispatch_waiting([], now_s):
            self._deliver(events, now_s)
        return now_s

    def come_back(self, vehicle: Vehicle, now_s: float) -> None:
        self._send([self.crews.become_free(vehicle, now_s)], now_s)

    def _at(self, time_s: float, action: Callable[[Any, float], None], subject: Any) -> None:
        # In whole milliseconds, so that a time is the same after a trip through JSON.
        time_s = int(time_s * 1_000 + 0.5) / 1_000
        heappush(self._agenda, (time_s, next(self._order), action, subject))

    def _wake_at(self, time_s: float) -> None:
        self._at(time_s, self._deliver, [])

    def _dispatch_waiting(self, events: list[Event], now_s: float) -> list[Event]:
        """Gives what the engine has yet to hear: the `events`, and the dispatches that follow."""
        waiting, classes = self._waiting, [each.unit_class for each in self.crews.free]
        while waiting.count and (mission := waiting.take(classes)):
            for second in (None, *mission.second_units):
                if second and must_wait(self._region.priorities[mission.priority], classes):
                    break
                if events and self._dispatcher.asks_engine(mission, classes):
                    self._deliver(events, now_s)
                    events = []
                events.append(self._dispatch(mission, now_s, second))
                if waiting.count or mission.second_units:
                    classes = [each.unit_class for each in self.crews.free]
        return events

    def _dispatch(self, mission: Mission, now_s: float, second: SecondUnit | None) -> Event:
        """Send a call its unit, or a second one."""
        self._heed_traffic(now_s)
        priority, free = self._region.priorities[mission.priority], self.crews.candidates(now_s)
        drives_s = self._traffic.to_call_s(mission.call, free.nodes, free.parked)
        sent = self._dispatcher.choose(mission, free, drives_s, now_s)
        vehicle, node, parked, sirens_s = (
            self.crews.free.pop(sent),
            free.nodes[sent],
            free.parked[sent],
            drives_s[sent],
        )
        chute_s = mission.chute_s if parked else mission.chute_on_road_s
        drive_s = sirens_s * priority.standard.drive_factor * (second or mission).drive_luck
        if not second or second.along:
            site = vehicle.route.site if vehicle.route.arrive_s <= now_s else NOWHERE
            start = vehicle.index, node, site, parked
            self.dispatches.note((mission.call, now_s, *start, sirens_s, chute_s, drive_s))
        vehicle.leave_route(now_s)
        arrive_s = now_s + (chute_s + drive_s)
        if held_s := second.held_s if second else mission.cancelled_s:
            held_s = max(held_s, chute_s + drive_s + 1) if second and second.along else held_s
            part = min(max(held_s - chute_s, 0) / max(drive_s, 1e-9), 1)
            stops = [(arrive_s, Status.ON_SCENE, mission.zone)] * (part == 1 and bool(second))
            end, free_s = self._motion.node_between(node, mission.zone, part), now_s + held_s
        else:
            stops, free_s = self._stops(mission, arrive_s)
            end = stops[-1][2]
        vehicle.busy, vehicle.route, vehicle.stops = True, Route(end), stops
        vehicle.busy_s += free_s - now_s
        for time_s, status, stop in stops if self._driver.every_status else ():
            self._at(time_s, self._report, (vehicle.id, status, stop))
        self._at(free_s, self._finish, vehicle)
        if self._driver.every_status:
            return Event(vehicle.id, now_s, Status.DISPATCHED, *self.crews.node_position[node])
        return Event(vehicle.id, now_s, Status.DISPATCHED)

    def _stops(self, mission: Mission, arrive_s: float) -> tuple[list[Stop], float]:
        """The rest of a call, and when it ends."""
        stops, leave_s = [(arrive_s, Status.ON_SCENE, mission.zone)], arrive_s + mission.on_scene_s
        if not mission.handover_s:
            return stops, leave_s
        carry_s = self._traffic.to_hospital_s(mission.call) * mission.transport_luck
        stops += (
            (leave_s, Status.TRANSPORTING, mission.zone),
            (leave_s + carry_s, Status.AT_HOSPITAL, mission.hospital),
        )
        return stops, leave_s + (carry_s + mission.handover_s)

    def _heed_traffic(self, now_s: float) -> None:
        if now_s >= self._traffic_until_s:
            self._traffic_until_s = self._traffic.set_to(now_s)

    def _never_served(self) -> InputError:
        name = self._region.priorities[self._waiting.first().priority].name
        return InputError(
            f"calls of priority {name!r} would wait for ever: no unit that they need is ever on "
            "duty, or never more than their reserve; check units.csv"
        )

    def _plan_interruption(self) -> None:
        if planned := next(self._interruptions, None):
            self._at(planned[0], self._interrupt, self.crews.vehicles[planned[1]])

    def _interrupt(self, vehicle: Vehicle, now_s: float) -> None:
        self._plan_interruption()
        if vehicle in self.crews.free:
            vehicle.leave_route(now_s)
            self.crews.stand_down(vehicle, now_s)
            vehicle.busy, vehicle.stops = True, ()
            self._at(now_s + self._region.settings.fleet.out_of_service_s, self._finish, vehicle)
            position = self.crews.node_position[vehicle.route.node]
            self._send([Event(vehicle.id, now_s, Status.ON_BREAK, *position)], now_s)

    def _report(self, what: tuple[str, Status, int], now_s: float) -> None:
        unit, status, node = what
        self._send([Event(unit, now_s, status, *self.crews.node_position[node])], now_s)

    def _finish(self, vehicle: Vehicle, now_s: float) -> None:
        self._send([self.crews.finish(vehicle, now_s)], now_s)

    def _changeover(self, _: None, now_s: float) -> None:
        self._map = self._region_map.map_of(self._region.calendar.at(now_s)[0])
        events, until_s = self.crews.change_shifts(now_s)
        if until_s < inf:
            self._at(until_s + 0.001, self._changeover, None)
        self._send(events, now_s)

    def _report_positions(self, every_s: float, now_s: float) -> None:
        self._at(now_s + every_s, self._report_positions, every_s)
        self._send(self.crews.fixes(now_s), now_s)

    def _send(self, events: list[Event], now_s: float) -> None:
        self._deliver(
            self._dispatch_waiting(events, now_s) if self._waiting.count else events, now_s
        )

    def _deliver(self, events: list[Event], now_s: float) -> None:
        moves, (rejected, ignored) = self._driver.send(events, now_s), self._unheeded
        while moves:
            move = moves.pop(0)
            followed = not ignored or self._rng.random() >= ignored
            if move.state is MoveState.PROPOSED:
                accept = not rejected or self._rng.random() >= rejected
                followed &= accept
                if newer := self._driver.answer(move, accept, now_s):
                    superseded = {each.unit for each in newer}
                    moves = [each for each in moves if each.unit not in superseded] + newer
            if not followed:
                self._moves.append(MoveRecord.of(move, now_s, move.drive_s, followed=False))
            elif (drive_s := self.follow(move.unit, move.site, now_s)) is not None:
                self._moves.append(MoveRecord.of(move, now_s, drive_s, followed=True))

    def follow(self, unit: str, site_id: str, now_s: float) -> float | None:
        """Send a free unit to a site. Gives its drive, or None if it has none to make."""
        vehicle, site = self.crews.by_id[unit], self._region.sites.index[site_id]
        route = vehicle.route
        if vehicle.busy or vehicle.duty is not Duty.ON or site == route.site:
            return None
        node = self._motion.node_on(route, now_s)
        self._heed_traffic(now_s)
        drive_s = self._map.to_site_s.item(node, site) * self._traffic.hourly
        if noise := self._noise:
            drive_s *= self._rng.lognormal(-(noise**2) / 2, noise)
        vehicle.leave_route(now_s)
        delay_s = self._region.settings.response.relocation_delay_s
        vehicle.route = route.redirected(node, site, now_s, delay_s, drive_s)
        vehicle.last_site = site
        return drive_s

    def _records(self, end_s: float) -> Records:
        vehicles = self.crews.vehicles
        for vehicle in self.crews.free:
            vehicle.leave_route(end_s)
        return Records(
            **self.dispatches.columns(self._traffic),
            moves=self._moves,
            units=tuple(vehicle.id for vehicle in vehicles),
            unit_class=tuple(self._region.classes[vehicle.unit_class] for vehicle in vehicles),
            duty_s=np.array([v.duty_s + max(end_s - v.on_duty_since_s, 0) for v in vehicles]),
            busy_s=np.array([vehicle.busy_s for vehicle in vehicles]),
            empty_s=np.array([vehicle.empty_s for vehicle in vehicles]),
        )
