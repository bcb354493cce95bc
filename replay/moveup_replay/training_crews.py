"""The simulator, one step at a time, for crews that take their orders from a person."""

from heapq import heappush
from math import inf

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_contracts.roster import Duty
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.scores import in_time
from moveup_replay.simulator import Conditions, Simulator
from moveup_replay.vehicles import Vehicle
from moveup_service.engine import FleetView, RegionMap, Route

_FIX_EVERY_S = 30
_DRIVING = (Status.DISPATCHED, Status.TRANSPORTING)


class _Radio:
    """A driver that only gathers what the crews report."""

    every_status = True

    def __init__(self) -> None:
        self.unsent: list[Event] = []
        self.statuses: dict[str, Event] = {}  # each unit's latest

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        self.unsent += events
        self.statuses |= {event.unit: event for event in events if event.status}
        return []

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        return []


class SteppedSimulator(Simulator):
    def __init__(self, region_map: RegionMap, tables: Tables, trace: Trace) -> None:
        self._radio = _Radio()
        self._stood_down: set[Vehicle] = set()
        self.calls = self.on_time = 0
        super().__init__(
            region_map, tables, trace, self._radio, Conditions(fix_every_s=_FIX_EVERY_S)
        )
        self._at(self._ready_s.item(0), self._ring, 0)

    @property
    def next_s(self) -> float:
        """When something next happens. Infinite once the last call is done."""
        if self._radio.unsent:
            return self._radio.unsent[0].time_s
        at_work = self.calls < len(self._trace) or any(v.busy for v in self._vehicles.values())
        return self._agenda[0][0] if at_work else inf

    def step(self) -> list[Event]:
        """Go on to `next_s`, and give what the crews report then."""
        if not self._radio.unsent:
            self._step()
        events, self._radio.unsent = self._radio.unsent, []
        return events

    def obey(self, view: FleetView, now_s: float) -> None:
        """Crews do as they were told: drive, stand down or come back. Advice is not an order."""
        advised = {move.unit for move in view.moves if move.state is MoveState.PROPOSED}
        for unit in view.units:
            vehicle = self._vehicles.get(unit.id)
            if vehicle is None or vehicle.busy or vehicle.duty is not Duty.ON:
                self._stood_down.discard(vehicle)
            elif unit.status is not Status.AVAILABLE:
                self._stand_down(vehicle, now_s)
            elif vehicle in self._stood_down:
                self._stood_down.remove(vehicle)
                self._send([self._become_free(vehicle, now_s)], now_s)
            elif unit.site is not None and unit.id not in advised:
                kind, state = MoveKind.RELOCATION, MoveState.ACCEPTED
                self._follow(Move("", unit.id, unit.site, kind, state, 0, now_s), now_s)

    def _stand_down(self, vehicle: Vehicle, now_s: float) -> None:
        if vehicle not in self._stood_down:
            self._stood_down.add(vehicle)
            self._free.remove(vehicle)
            vehicle.route = Route(self._region_map.node_on(vehicle.route, now_s))

    def _ring(self, call: int, now_s: float) -> None:
        if call + 1 < len(self._trace):
            self._at(self._ready_s.item(call + 1), self._ring, call + 1)
        heappush(self._queue, (self._urgency.item(call), call))
        self._send([], now_s)

    def _dispatch(self, call: int, now_s: float) -> Event:
        event = super()._dispatch(call, now_s)
        self.calls += 1
        self.on_time += int(in_time(self._region, self._response_s[call]))
        return event

    def _report_positions(self, _: None, now_s: float) -> None:
        """A replay needs only the free units' positions, but a person watches the busy ones too."""
        super()._report_positions(None, now_s)
        stops = [entry for entry in sorted(self._agenda) if entry[2] == self._report]
        next_stop = {unit: (time_s, node) for time_s, _, _, (unit, _, node) in reversed(stops)}
        for unit, last in self._radio.statuses.items():
            if last.status in (Status.AVAILABLE, Status.OFF_DUTY) or not (last.lat and last.lon):
                continue
            lat, lon = last.lat, last.lon
            if last.status in _DRIVING and unit in next_stop:
                arrive_s, node = next_stop[unit]
                part = (now_s - last.time_s) / max(arrive_s - last.time_s, 1)
                to_lat, to_lon = self._position[node]
                lat, lon = lat + part * (to_lat - lat), lon + part * (to_lon - lon)
            self._radio.unsent.append(Event(unit, now_s, None, lat, lon))
