"""What an event does to its unit. Status, position and site are judged apart."""

from math import inf

from moveup_contracts.errors import unknown
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import MoveState
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.fleet import STATUSES, Fleet, Unit
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import AT_SITE_M, RegionMap

_TOWN_SPEED_MS = 10
"""For the last stretch, inside the site's own zone, where the travel times say 0."""


class Tracker:
    """Also gathers what the events of one command call for, until the engine takes it."""

    def __init__(self, fleet: Fleet, region_map: RegionMap, ledger: Ledger, mode: Mode) -> None:
        self._fleet, self._map, self._ledger, self._mode = fleet, region_map, ledger, mode
        self._site_index = region_map.region.sites.index
        self.warnings: list[str] = []
        self.unsettled = False  # the free units or their sites changed
        self.homes_stale = False

    def apply(self, event: Event, where: PeriodMap, alone: bool) -> None:
        """`alone` tells a dispatcher's own order from one line in a list of the whole fleet."""
        name, time_s, status, lat, lon, site, home, shift_end_s = event[:8]
        unit = self._fleet.units.get(name) or self.enrol(name)
        current = time_s >= unit.status_s
        if event.unit_class and (current or not unit.stated_class):
            self._class(unit, event.unit_class)
        if status is not None:
            if current:
                self._status(unit, status, time_s)
            else:
                self.warnings.append(
                    f"{name}: a later status is known, so {status} was not applied"
                )
        fixed = lat is not None and lon is not None and self._fix(unit, lat, lon, time_s, where)
        if site is not None or home is not None or shift_end_s is not None:
            self._orders(unit, event, where, current, fixed, alone)
        self._ledger.touch(unit)

    def enrol(self, name: str) -> Unit:
        """Add a unit, with what the roster says of it."""
        unit = Unit(name, unit_class=self._map.class_of(name))
        if (crew := self._map.roster.get(name)) and crew.home is not None:
            unit.home, unit.own_home = self._site_index[crew.home], True
        return self._fleet.join(unit)

    def _orders(
        self, unit: Unit, event: Event, where: PeriodMap, current: bool, fixed: bool, alone: bool
    ) -> None:
        if not current or (event.site is not None and event.time_s < unit.posted_s):
            self.warnings.append(
                f"{unit.id}: a later event is known, so its posting was not applied"
            )
            return
        if event.home is not None:
            self._home(unit, self._site_index[event.home])
        if event.shift_end_s is not None:
            unit.shift_end_s = event.shift_end_s
        if event.site is not None and unit.free:
            self._post(unit, event, self._site_index[event.site], where, fixed, alone)
        elif event.site is not None and event.status is None and event.lat is None:
            self.warnings.append(f"{unit.id}: it is {unit.status}, so it was not posted to a site")

    def _status(self, unit: Unit, status: Status, time_s: float) -> None:
        unit.status_s = time_s
        if status is unit.status:
            return
        free, on_duty = STATUSES[status]
        if unit.free:
            self._ledger.change(unit, MoveState.SUPERSEDED)
            unit.route = Route(self._map.motion.node_on(unit.route, time_s))
            unit.held_until_s = -inf
        if free or unit.free:
            self.unsettled = True
        if on_duty != unit.on_duty:
            self._fleet.on_duty += 1 if on_duty else -1
            self.homes_stale = True
            if not unit.own_home:
                unit.home = NOWHERE
        if status is Status.OFF_DUTY:
            unit.shift_end_s = inf
        elif unit.status is Status.OFF_DUTY:
            unit.shift_start_s, unit.shift_moves = time_s, 0
        unit.status, unit.since_s, unit.free, unit.on_duty = status, time_s, free, on_duty

    def _fix(self, unit: Unit, lat: float, lon: float, time_s: float, where: PeriodMap) -> bool:
        node = self._map.node_of(lat, lon)
        if node == NOWHERE:
            self.warnings.append(
                f"{unit.id}: dropped the position {lat}, {lon}, outside the region"
            )
            return False
        if time_s < unit.fix_s:
            self.warnings.append(
                f"{unit.id}: a later position is known, so this one was not applied"
            )
            return False
        unit.lat, unit.lon, unit.fix_s = lat, lon, time_s
        if not unit.free:
            unit.route = Route(node)
            return True
        if (site := self._mode.seen_at(unit, self._map)) != unit.route.site:
            unit.route, self.unsettled = Route(unit.route.node, site, time_s, time_s), True
        unit.route = self._from_fix(unit, unit.route, node, where)
        if unit.move is not None:
            unit.fallback = self._from_fix(unit, unit.fallback, node, where)
            if self._map.is_at(self._site_index[unit.move.site], lat, lon):
                self._ledger.change(unit, MoveState.ARRIVED)
        return True

    def _from_fix(self, unit: Unit, route: Route, node: int, where: PeriodMap) -> Route:
        """The rest of a route, from the unit's last fix."""
        site, time_s = route.site, unit.fix_s
        if site == NOWHERE or unit.lat is None or unit.lon is None:
            return Route(node)
        away_m = self._map.metres_to(site, unit.lat, unit.lon)
        if away_m <= AT_SITE_M:
            return Route(self._map.site_node[site], site, time_s, time_s)
        depart_s = max(route.depart_s, time_s) if node == route.node else time_s
        drive_s = where.to_site_s.item(node, site) or away_m / _TOWN_SPEED_MS
        return Route(node, site, depart_s, depart_s + drive_s)

    def _class(self, unit: Unit, stated: str) -> None:
        if stated == unit.stated_class:
            return
        classes, unit_class = self._map.region.classes, self._map.class_of(unit.id, stated)
        if len(classes) > 1 and not classes[unit_class]:
            self.warnings.append(
                f"{unit.id}: {unknown('class', stated, classes[:-1])}. "
                "It counts only for calls that any unit may take"
            )
        if classes[unit_class] != classes[unit.unit_class]:
            self.homes_stale = self.unsettled = True
        unit.stated_class, unit.unit_class = stated, unit_class

    def _home(self, unit: Unit, home: int) -> None:
        if not unit.own_home or unit.home != home:
            unit.home, unit.own_home = home, True
            self.homes_stale = self.unsettled = True

    def _post(
        self, unit: Unit, event: Event, site: int, where: PeriodMap, fixed: bool, alone: bool
    ) -> None:
        move, time_s = unit.move, event.time_s
        unit.posted_s = time_s
        if move is not None and move.site == event.site:
            self._ledger.change(unit, self._mode.posted)
        elif move is not None:
            unanswered = move.state is MoveState.PROPOSED and site == unit.fallback.site
            if unanswered and fixed and event.status is None:
                return  # a feed that repeats the present site with every fix
            self._ledger.change(unit, MoveState.SUPERSEDED)
        if site == unit.route.site:
            return
        if alone and unit.route.site != NOWHERE and self._mode.posting_holds:
            self._ledger.rest(unit)
        self.unsettled = True
        node = self._map.motion.node_on(unit.route, time_s)
        if node == NOWHERE:
            node = self._map.site_node[site]
        unit.route = Route(node, site, time_s, time_s + where.to_site_s.item(node, site))
        if fixed and unit.lat is not None and unit.lon is not None:
            node = self._map.node_of(unit.lat, unit.lon)
            unit.route = self._from_fix(unit, unit.route, node, where)
