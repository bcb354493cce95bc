"""What an event does to its unit. Status, position and site are judged apart."""

from math import inf

from moveup_contracts.errors import unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import MoveState
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.effects import Effects
from moveup_service.engine.fleet import STATUSES, Fleet, Traits, Unit
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.orders import Orders
from moveup_service.engine.region_map import RegionMap


class Tracker:
    def __init__(
        self, fleet: Fleet, region_map: RegionMap, ledger: Ledger, effects: Effects, mode: Mode
    ) -> None:
        self._fleet, self._map, self._ledger = fleet, region_map, ledger
        self._effects, self._mode = effects, mode
        self._site_index = region_map.region.sites.index
        self._orders = Orders(region_map, ledger, effects, mode)

    def apply(self, event: Event, where: PeriodMap) -> None:
        name, time_s, status, lat, lon, site, home, shift_end_s, unit_class, _, _ = event
        unit = self._fleet.units.get(name) or self._newcomer(name)
        unit.heard_s = self._fleet.clock_s
        if unit.silent:
            unit.silent = False
            self._count(unit, STATUSES[unit.status])
        current, was = time_s >= unit.status_s, unit.status
        if unit_class and (current or not unit.stated_class):
            self._class(unit, unit_class)
        if status is not None:
            if current:
                self._status(unit, status, time_s)
            else:
                self._warn(unit, f"a later status is known, so {status} was not applied")
        if lat is not None and lon is not None:
            self._fix(unit, lat, lon, time_s, where)
        if home is not None or shift_end_s is not None:
            self._orders.take_shift(unit, event)
        if site is not None or unit.told_site != NOWHERE:
            self._orders.take_site(unit, event, STATUSES[was], where)
        self._ledger.touch(unit)

    def enrol(self, name: str) -> Unit:
        """Add a unit, with what the roster says of it."""
        unit = Unit(name, unit_class=self._map.class_of(name))
        if (crew := self._map.roster.get(name)) and crew.home is not None:
            unit.home, unit.own_home = self._site_index[crew.home], True
        return self._fleet.join(unit)

    def stop_counting(self, unit: Unit) -> None:
        """A silent unit keeps its status and its site, for when it is heard from."""
        unit.stall = None
        unit.route = self._mode.real_route(unit)
        self._set_aside(unit)
        unit.silent = True
        self._count(unit, STATUSES[Status.OFF_DUTY])
        self._ledger.touch(unit)

    def _newcomer(self, name: str) -> Unit:
        plain = _plain(name)
        twin = next((each for each in self._fleet.units if _plain(each) == plain), None)
        if twin is not None:
            self._effects.warnings.append(
                f"{name!r} counts as a new unit, but differs from {twin!r} only in case or spaces"
            )
        return self.enrol(name)

    def _status(self, unit: Unit, status: Status, time_s: float) -> None:
        unit.status_s = time_s
        if status is unit.status:
            return
        if unit.free:
            route = self._mode.real_route(unit)
            self._set_aside(unit)
            unit.left_site = route.site if route.arrive_s <= time_s else NOWHERE
            unit.route = Route(self._map.motion.node_on(route, time_s))
        elif unit.left_site != NOWHERE and not self._went_nowhere(unit, status, time_s):
            unit.left_site = NOWHERE
        if status is Status.OFF_DUTY:
            unit.shift_end_s = inf
        elif unit.status is Status.OFF_DUTY:
            unit.shift_start_s, unit.shift_moves = time_s, 0
        unit.status, unit.since_s, unit.stood_s = status, time_s, time_s
        self._count(unit, STATUSES[status])

    def _went_nowhere(self, unit: Unit, status: Status, time_s: float) -> bool:
        """Whether this ends a break, or a dispatch that was cancelled."""
        brief = time_s - unit.since_s <= self._map.tracking.cancelled_s
        return status is Status.AVAILABLE and (
            unit.status is Status.ON_BREAK or (brief and unit.status is Status.DISPATCHED)
        )

    def _set_aside(self, unit: Unit) -> None:
        unit.checkpoint, unit.stall, unit.stalled_s, unit.held_until_s = None, None, -inf, -inf
        if unit.move:
            self._ledger.change(unit, MoveState.SUPERSEDED)

    def _count(self, unit: Unit, traits: Traits) -> None:
        free, on_duty = traits
        if free or unit.free:
            self._effects.unsettled = True
        if on_duty != unit.on_duty:
            self._fleet.on_duty += 1 if on_duty else -1
            self._effects.homes_stale = True
            if not unit.own_home:
                unit.home = NOWHERE
        unit.free, unit.on_duty = traits

    def _fix(self, unit: Unit, lat: float, lon: float, time_s: float, where: PeriodMap) -> None:
        node = self._map.node_of(lat, lon)
        if node == NOWHERE:
            self._warn(unit, f"dropped the position {lat}, {lon}, outside the region")
            return
        if time_s < unit.fix_s:
            self._warn(unit, "a later position is known, so this one was not applied")
            return
        if node != unit.route.node:
            unit.stood_s = time_s
        if unit.free and (unit.route.site != NOWHERE or not self._mode.followed):
            self._follow(unit, lat, lon, time_s, node, where)
        else:
            unit.lat, unit.lon, unit.fix_s, unit.route = lat, lon, time_s, Route(node)

    def _follow(
        self, unit: Unit, lat: float, lon: float, time_s: float, node: int, where: PeriodMap
    ) -> None:
        """Renew the routes of a free unit from its fix."""
        real_site = self._mode.real_route(unit).site
        settled = self._ledger.headway.seen(unit, (lat, lon), time_s, where)
        unit.lat, unit.lon, unit.fix_s = lat, lon, time_s
        if (site := self._mode.seen_at(unit, self._map)) != unit.route.site:
            unit.route, self._effects.unsettled = Route(unit.route.node, site, time_s, time_s), True

        def rest_of(route: Route) -> Route:
            if settled and route.site == real_site:
                return self._map.parked_at(real_site, time_s)
            return self._map.rest_of(route, unit, node, where)

        unit.route = rest_of(unit.route)
        if unit.move is not None:
            unit.fallback, advised = rest_of(unit.fallback), self._site_index[unit.move.site]
            if self._map.is_at(advised, lat, lon) or (settled and advised == real_site):
                self._ledger.change(unit, MoveState.ARRIVED)

    def _class(self, unit: Unit, stated: str) -> None:
        if stated == unit.stated_class:
            return
        classes, unit_class = self._map.region.classes, self._map.class_of(unit.id, stated)
        if len(classes) > 1 and not classes[unit_class]:
            known = unknown("class", stated, classes[:-1])
            self._warn(unit, f"{known}. It counts only for calls that any unit may take")
        if classes[unit_class] != classes[unit.unit_class]:
            self._effects.homes_stale = self._effects.unsettled = True
        unit.stated_class, unit.unit_class = stated, unit_class

    def _warn(self, unit: Unit, text: str) -> None:
        self._effects.warnings.append(f"{unit.id}: {text}")


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()
