"""A city's weeks, call by call. A process is a generator that yields the seconds that it waits."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from math import inf

import numpy as np

from benchmarks.city.calls import Call, Luck
from benchmarks.city.city import DAY_S, City, bump
from benchmarks.city.dispatchers import Dispatchers
from benchmarks.city.fleet import Fleet, Unit

Process = Iterator[float]

_CHUTE_WHILE_DRIVING = 0.2  # of a parked crew's
_SECOND_ON_SCENE = 0.6  # of the first unit's mean
_SLOWEST_HANDOVER_H = 15.5


@dataclass
class Response:
    call: Call
    unit: str
    unit_class: str
    first: bool  # the unit that the call waited for, and that takes the patient
    start: tuple[float, float]
    station: str  # its id, if the unit was parked at one
    times_s: dict[str, float] = field(default_factory=dict)  # by status


@dataclass(frozen=True)
class Outcome:
    calls: list[Call]
    responses: list[Response]  # in the order of dispatch
    relocations_per_day: float  # for each unit, per 24 hours on duty
    empty_minutes_per_day: float

    def response_s(self) -> np.ndarray:
        """Until the first unit arrived, as [call]. NaN for a call that was cancelled."""
        arrivals_s = dict.fromkeys(self.calls, np.nan)
        for each in self.responses:
            arrived_s = each.times_s.get("on_scene", np.nan)
            arrivals_s[each.call] = np.fmin(arrivals_s[each.call], arrived_s)
        return np.array([time_s - call.time_s for call, time_s in arrivals_s.items()])


def simulate(
    city: City, weeks: range, calls: list[Call], seed: int, dispatchers: Dispatchers | None = None
) -> Outcome:
    return _Simulation(city, weeks, dispatchers or Dispatchers()).run(calls, seed)


class _Simulation:
    def __init__(self, city: City, weeks: range, dispatchers: Dispatchers) -> None:
        self.city, self.dispatchers, self.fleet = city, dispatchers, Fleet(city)
        # Shifts begin on the day before, and go on until the last calls have been served.
        self.days = range(7 * weeks.start - 1, 7 * weeks.stop + 1)
        self.start_s = self.fleet.now_s = city.time_s(7 * weeks.start)
        self.end_s = city.time_s(7 * weeks.stop)
        self.agenda: list[tuple[float, int, Process]] = []
        self.order = count()
        self.waiting: list[Call] = []
        self.responses: list[Response] = []
        self.open_calls = 0

    def run(self, calls: list[Call], seed: int) -> Outcome:
        fleet = self.fleet
        for number, unit in enumerate(fleet.units.values()):
            self.start(self.shifts(unit))
            self.start(self.outages(unit, np.random.default_rng([seed, self.days.stop, number, 1])))
        for call in calls:
            self.start(self.ring(call), call.time_s + call.handling_s - fleet.now_s)
        self.open_calls = len(calls)
        while self.open_calls or self.agenda[0][0] < self.end_s:
            fleet.now_s, _, process = heapq.heappop(self.agenda)
            if fleet.now_s > self.end_s + 7 * DAY_S:
                raise RuntimeError(f"{len(self.waiting)} calls never got a unit")
            if (wait_s := next(process, None)) is not None:
                self.start(process, wait_s)
            if self.agenda[0][0] > fleet.now_s:
                self.dispatch()
                self.dispatchers.post(fleet)
        for unit in fleet.free():
            fleet.halt(unit)
        unit_days = fleet.duty_s / DAY_S
        empty_minutes = fleet.empty_s / 60
        return Outcome(
            calls, self.responses, fleet.relocations / unit_days, empty_minutes / unit_days
        )

    def start(self, process: Process, after_s: float = 0) -> None:
        heapq.heappush(self.agenda, (self.fleet.now_s + after_s, next(self.order), process))

    def set_status(self, unit: Unit, status: str, call: Call | None = None) -> None:
        self.fleet.halt(unit)
        unit.status = status
        self.dispatchers.note(self.fleet, unit, call)

    def release(self, unit: Unit) -> None:
        """Give a unit that has nothing in hand the status that is due."""
        if self.fleet.now_s >= unit.shift_end_s:
            self.set_status(unit, "off_duty")
        elif unit.outage_s:
            self.set_status(unit, "out_of_service")
            self.start(self.mend(unit), unit.outage_s)
            unit.outage_s = 0
        else:
            self.set_status(unit, "available")

    def mend(self, unit: Unit) -> Process:
        self.release(unit)
        yield from ()

    def outages(self, unit: Unit, random: np.random.Generator) -> Process:
        while True:
            yield random.exponential(DAY_S / self.city.outages_per_day)
            outage_s = random.gamma(3, self.city.outage_s / 3)
            unit.outage_s = outage_s if unit.status != "off_duty" else 0
            if unit.status == "available":
                self.release(unit)

    def shifts(self, unit: Unit) -> Process:
        fleet = self.fleet
        spans_s = sorted(
            (self.city.time_s(day, each.start_h), self.city.time_s(day, each.start_h + each.hours))
            for day in self.days
            for each in unit.crew.shifts
            if day % 7 in each.days
        )
        for from_s, until_s in spans_s or [(self.start_s, inf)]:
            if until_s <= self.start_s:
                continue
            yield max(from_s - fleet.now_s, 0)
            fleet.duty_s += max(min(until_s, self.end_s) - fleet.now_s, 0)
            unit.shift_end_s = until_s
            if unit.status == "off_duty":
                unit.place = unit.crew.home
                self.release(unit)
            yield until_s - fleet.now_s
            if unit.status == "available":
                self.release(unit)

    def ring(self, call: Call) -> Process:
        self.waiting.append(call)
        self.waiting.sort(key=lambda each: (self.city.priorities.index(each.priority), each.time_s))
        yield from ()

    def dispatch(self) -> None:
        fleet = self.fleet
        for call in [*self.waiting]:
            allowed = fleet.allowed(call.priority)
            if allowed and (unit := self.dispatchers.choose(fleet, call, allowed)):
                self.waiting.remove(call)
                self.send(unit, call, first=True)
                if not self.city.second_from_scene:
                    self.send_second(call, fleet.allowed(call.priority))

    def send_second(self, call: Call, units: list[Unit]) -> None:
        if len(call.luck) > 1 and units:
            self.open_calls += 1
            self.send(self.fleet.nearest(units, call.place), call, first=False)

    def send(self, unit: Unit, call: Call, first: bool) -> None:
        fleet, crew, luck = self.fleet, unit.crew, call.luck[not first]
        chute_s = self.city.chute_s.item(self.city.hour(fleet.now_s)) * luck.chute
        chute_s *= _CHUTE_WHILE_DRIVING if fleet.driving(unit) else 1
        start = fleet.where(unit)
        station = start.id if start is unit.station else ""
        response = Response(
            call, crew.unit, crew.unit_class, first, (start.lat, start.lon), station
        )
        self.responses.append(response)
        self.reach(unit, response, "dispatched")
        self.start(self.respond(unit, response, luck), chute_s)

    def reach(self, unit: Unit, response: Response, status: str) -> None:
        response.times_s[status] = self.fleet.now_s
        self.set_status(unit, status, response.call)

    def respond(self, unit: Unit, response: Response, luck: Luck) -> Process:
        fleet, call = self.fleet, response.call
        response.times_s["en_route"] = fleet.now_s
        drive_s = fleet.drive_s(unit.place, call.place, call.priority.sirens) * luck.drive
        if call.cancelled_at:
            yield drive_s * call.cancelled_at
            unit.place = self.city.roads.along(unit.place, call.place, call.cancelled_at)
        else:
            yield drive_s
            unit.place = call.place
            yield from self.attend(unit, response, luck)
        response.times_s["available"] = fleet.now_s
        self.open_calls -= 1
        self.release(unit)

    def attend(self, unit: Unit, response: Response, luck: Luck) -> Process:
        fleet, call = self.fleet, response.call
        self.reach(unit, response, "on_scene")
        on_scene_s = call.priority.on_scene_s * luck.on_scene
        if not response.first:
            yield on_scene_s * _SECOND_ON_SCENE
            return
        yield on_scene_s * 0.1
        if self.city.second_from_scene:
            self.send_second(call, fleet.free())
        yield on_scene_s * 0.9
        if hospital := call.hospital:
            self.reach(unit, response, "transporting")
            yield fleet.drive_s(call.place, hospital.place, sirens=False) * luck.transport
            unit.place = hospital.place
            self.reach(unit, response, "at_hospital")
            slowness = bump(self.city.hour(fleet.now_s) + 0.5, _SLOWEST_HANDOVER_H, 2.5)
            factor = 1 + (hospital.afternoon_factor - 1) * float(slowness)
            yield hospital.handover_s * factor * luck.handover
