"""The simulated crews between calls: coming on duty, coming free, resting, and what they report."""

from itertools import repeat
from math import inf

from moveup_contracts.events import Event, Status
from moveup_contracts.roster import Duty
from moveup_contracts.tables import Tables
from moveup_replay.dispatchers import Candidates
from moveup_replay.vehicles import Staffing, Vehicle
from moveup_service.engine import NOWHERE, RegionMap, Route, is_parked

_RESTING = {Duty.OFF: Status.OFF_DUTY, Duty.BREAK: Status.ON_BREAK}


class Crews:
    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        self._map, self._region, self._motion = region_map, region_map.region, region_map.motion
        self._staffing = Staffing(region_map, tables)
        self.vehicles = self._staffing.vehicles
        self.by_id = {vehicle.id: vehicle for vehicle in self.vehicles}
        self.free: list[Vehicle] = []
        travel = self._region.travel
        self.node_position = list(zip(travel.lat.tolist(), travel.lon.tolist(), strict=True))

    def candidates(self, now_s: float) -> Candidates:
        routes, node_on = [vehicle.route for vehicle in self.free], self._motion.node_on
        nodes = list(map(node_on, routes, repeat(now_s)))
        parked = list(map(is_parked, routes, repeat(now_s), [each.freed_s for each in self.free]))
        return Candidates(self.free, nodes, parked, [each.unit_class for each in self.free])

    def change_shifts(self, now_s: float) -> tuple[list[Event], float]:
        """What they report when a period, shift or break starts or ends, and when one next does."""
        events, until_s = [], self._staffing.plan(now_s)
        for vehicle in self.vehicles:
            if vehicle.busy or vehicle.duty is vehicle.wanted:
                continue
            if vehicle.duty is Duty.OFF:
                events.append(self._start_shift(vehicle, now_s))
            elif vehicle.wanted is Duty.ON:
                vehicle.duty = Duty.ON
                events.append(self.become_free(vehicle, now_s))
            if vehicle.wanted is not Duty.ON:
                if vehicle in self.free:
                    self.free.remove(vehicle)
                events.append(self._rest(vehicle, now_s))
        return events or self._time_signal(now_s), until_s

    def finish(self, vehicle: Vehicle, now_s: float) -> Event:
        """A crew's call is done. It takes the break, or the end of its shift, that has come."""
        vehicle.busy = False
        if vehicle.wanted is Duty.ON:
            return self.become_free(vehicle, now_s)
        return self._rest(vehicle, now_s)

    def become_free(self, vehicle: Vehicle, now_s: float) -> Event:
        self.free.append(vehicle)
        vehicle.freed_s = now_s
        return Event(vehicle.id, now_s, Status.AVAILABLE, *self.node_position[vehicle.route.node])

    def stand_down(self, vehicle: Vehicle, now_s: float) -> None:
        """Take a free unit out of service where it is, until it is told to `become_free`."""
        self.free.remove(vehicle)
        vehicle.route = Route(self._motion.node_on(vehicle.route, now_s))

    def fixes(self, now_s: float) -> list[Event]:
        """The positions of the free units."""
        return [
            Event(vehicle.id, now_s, None, *self._motion.position_on(vehicle.route, now_s))
            for vehicle in self.free
        ] or self._time_signal(now_s)

    def _time_signal(self, now_s: float) -> list[Event]:
        """An event that says nothing still tells the engine the time."""
        return [Event(self.vehicles[0].id, now_s)]

    def _start_shift(self, vehicle: Vehicle, now_s: float) -> Event:
        site = self._staffing.starting_site(vehicle) if vehicle.home == NOWHERE else vehicle.home
        vehicle.duty, vehicle.on_duty_since_s, vehicle.last_site = Duty.ON, now_s, site
        vehicle.route = Route(self._map.site_node[site], site, now_s, now_s)
        self.free.append(vehicle)
        position = self._map.site_position[site]
        event = Event(vehicle.id, now_s, Status.AVAILABLE, *position, self._region.sites.ids[site])
        return event._replace(unit_class=self._region.classes[vehicle.unit_class] or None)

    def _rest(self, vehicle: Vehicle, now_s: float) -> Event:
        vehicle.leave_route(now_s)
        node = self._motion.node_on(vehicle.route, now_s)
        vehicle.route, vehicle.duty = Route(node), vehicle.wanted
        if vehicle.duty is Duty.OFF:
            vehicle.duty_s += now_s - vehicle.on_duty_since_s
            vehicle.on_duty_since_s, vehicle.last_site = inf, NOWHERE
        return Event(vehicle.id, now_s, _RESTING[vehicle.duty], *self.node_position[node])
