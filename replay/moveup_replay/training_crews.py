"""Simulated crews that take their orders from a person."""

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move, MoveState
from moveup_contracts.roster import Duty
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.drivers import Question
from moveup_replay.simulator import Conditions, Simulator
from moveup_replay.untidy_feed import FeedHabits
from moveup_replay.vehicles import Vehicle
from moveup_service.engine import FleetView, RegionMap

_CONDITIONS = Conditions(feed=FeedHabits(fix_s=30))
_DRIVING = (Status.DISPATCHED, Status.TRANSPORTING)


class TrainingCrews:
    """It is the simulator's driver too, and as that only gathers what the crews report."""

    every_status = True

    def __init__(self, region_map: RegionMap, tables: Tables, trace: Trace) -> None:
        self._map = region_map
        self._unsent: list[Event] = []
        self._statuses: dict[str, Event] = {}  # each unit's latest
        self._stood_down: set[Vehicle] = set()
        self._simulator = Simulator(region_map, tables, trace, self, _CONDITIONS)

    @property
    def next_s(self) -> float:
        """When something next happens. Infinite once the last call is done."""
        return self._unsent[0].time_s if self._unsent else self._simulator.next_s

    @property
    def calls(self) -> int:
        return len(self._simulator.dispatches)

    @property
    def on_time(self) -> int:
        return self._simulator.dispatches.on_time()

    def step(self) -> list[Event]:
        """Go on to `next_s`, and give what the crews report then."""
        if not self._unsent:
            now_s = self._simulator.step()
            if self._unsent and not any(event.status for event in self._unsent):
                self._unsent += self._busy_fixes(now_s)
        events, self._unsent = self._unsent, []
        return events

    def obey(self, view: FleetView, now_s: float) -> None:
        """Crews do as they were told: drive, stand down or come back. Advice is not an order."""
        simulator = self._simulator
        advised = {move.unit for move in view.moves if move.state is MoveState.PROPOSED}
        for unit in view.units:
            vehicle = simulator.crews.by_id.get(unit.id)
            if vehicle is None or vehicle.busy or vehicle.duty is not Duty.ON:
                self._stood_down.discard(vehicle)
            elif unit.status is not Status.AVAILABLE:
                if vehicle not in self._stood_down:
                    self._stood_down.add(vehicle)
                    simulator.crews.stand_down(vehicle, now_s)
            elif vehicle in self._stood_down:
                self._stood_down.remove(vehicle)
                simulator.come_back(vehicle, now_s)
            elif unit.site is not None and unit.id not in advised:
                simulator.follow(unit.id, unit.site, now_s)

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        self._unsent += events
        self._statuses |= {event.unit: event for event in events if event.status}
        return []

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        return []

    def rank(self, question: Question) -> list[str]:
        return []

    def _busy_fixes(self, now_s: float) -> list[Event]:
        """A replay needs only the free units' positions, but a person watches the busy ones too."""
        travel, fixes = self._map.region.travel, []
        for unit, last in self._statuses.items():
            if last.status in (Status.AVAILABLE, Status.OFF_DUTY) or not (last.lat and last.lon):
                continue
            position = last.lat, last.lon
            stops = [stop for stop in self._simulator.crews.by_id[unit].stops if stop[0] > now_s]
            if last.status in _DRIVING and stops:
                arrive_s, _, node = stops[0]
                part = (now_s - last.time_s) / max(arrive_s - last.time_s, 1)
                end = travel.lat.item(node), travel.lon.item(node)
                position = self._map.motion.between(position, end, part)
            fixes.append(Event(unit, now_s, None, *position))
        return fixes
