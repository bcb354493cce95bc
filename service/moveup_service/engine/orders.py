"""What an event's `site` and `home` do. Only a change of `site` is an order."""

from math import inf

from moveup_contracts.errors import unknown
from moveup_contracts.events import Event
from moveup_contracts.moves import MoveState
from moveup_service.engine.alerts import span
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.effects import Effects
from moveup_service.engine.fleet import Traits, Unit
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import RegionMap


class Orders:
    def __init__(self, region_map: RegionMap, ledger: Ledger, effects: Effects, mode: Mode) -> None:
        self._map, self._ledger, self._effects, self._mode = region_map, ledger, effects, mode
        self._sites, self._limits = region_map.region.sites, region_map.tracking

    def take_shift(self, unit: Unit, event: Event) -> None:
        """Its home, and when its crew goes off duty."""
        if event.time_s < unit.status_s:
            self._warn(unit, "a later event is known, so its home and shift were not applied")
            return
        if event.shift_end_s is not None:
            unit.shift_end_s = event.shift_end_s
        home = self._known(unit, "home", event.home)
        if home != NOWHERE and not (unit.own_home and unit.home == home):
            unit.home, unit.own_home = home, True
            self._effects.homes_stale = self._effects.unsettled = True

    def take_site(self, unit: Unit, event: Event, was: Traits, where: PeriodMap) -> None:
        """The event's status and fix have been applied. `was` is the unit before them."""
        site, time_s = self._known(unit, "site", event.site), event.time_s
        freed = unit.free and not was.free
        early = freed and time_s - unit.early_s <= self._limits.early_posting_s
        if unit.free != was.free:
            unit.early_s = -inf
        if early and unit.told_site != NOWHERE and site in (NOWHERE, unit.told_site):
            self._post(unit, unit.told_site, time_s, where, hold=True)
        elif site != NOWHERE:
            # Nothing better is known of a unit that comes on duty, or that hears of no advice.
            binds = freed and not (was.on_duty and self._mode.followed)
            self._named(unit, event, site, where, binds)
        elif was.free and not unit.free:  # this feed does not repeat the site during a call
            unit.told_site = NOWHERE

    def _named(self, unit: Unit, event: Event, site: int, where: PeriodMap, binds: bool) -> None:
        time_s, bare = event.time_s, event.status is None and event.lat is None
        repeat = site == unit.told_site
        repeat &= not bare or time_s - unit.posted_s <= self._limits.repeat_s
        if self._is_overtaken(unit, event):
            if not repeat:
                self._warn(unit, "a later event is known, so its posting was not applied")
            return
        unit.told_site, unit.posted_s = site, time_s
        if not unit.free:
            if not repeat:
                self._keep_for_later(unit, time_s, bare)
        elif not repeat or binds or self._needs_site(unit, site):
            self._post(unit, site, time_s, where, hold=bare and time_s <= unit.since_s)

    def _needs_site(self, unit: Unit, site: int) -> bool:
        """Whether it has none, and was advised this one, or its advice was rejected."""
        rejected = not unit.move and unit.held_until_s > -inf
        return self._mode.real_route(unit).site == NOWHERE and (rejected or unit.route.site == site)

    def _is_overtaken(self, unit: Unit, event: Event) -> bool:
        if event.time_s < unit.posted_s:
            return True
        if event.status is not None:
            return event.time_s < unit.status_s
        return event.time_s < unit.since_s - self._limits.early_posting_s * unit.free

    def _keep_for_later(self, unit: Unit, time_s: float, bare: bool) -> None:
        unit.early_s = time_s
        if bare:
            within = span(self._limits.early_posting_s)
            self._warn(unit, f"it is {unit.status}, so it is posted only if free within {within}")

    def _post(self, unit: Unit, site: int, time_s: float, where: PeriodMap, hold: bool) -> None:
        ledger, real = self._ledger, self._mode.real_route(unit)
        if not self._map.capacity[site]:
            self._warn(unit, f"it is posted to {self._sites.ids[site]}, which is closed")
        if unit.move is not None and unit.move.site == self._sites.ids[site]:
            ledger.change(unit, self._mode.posted)
            if site == unit.route.site:
                return
        elif site == real.site:
            return
        if self._mode.followed and (hold or unit.route.site != NOWHERE):
            ledger.rest(unit)
        ledger.change(unit, MoveState.SUPERSEDED)
        self._effects.unsettled = True
        node = self._map.motion.node_on(real, time_s)
        if node == NOWHERE:
            node = self._map.site_node[site]
        unit.route = Route(node, site, time_s, time_s + where.to_site_s.item(node, site))
        if unit.fix_s == time_s:
            unit.route = self._map.rest_of(unit.route, unit, node, where)
        ledger.headway.ordered(unit, real)

    def _known(self, unit: Unit, field: str, site_id: str | None) -> int:
        if site_id is None:
            return NOWHERE
        if site_id not in self._sites.index:
            self._warn(unit, f"dropped its {field}: {unknown('site', site_id, self._sites.ids)}")
        return self._sites.index.get(site_id, NOWHERE)

    def _warn(self, unit: Unit, text: str) -> None:
        self._effects.warnings.append(f"{unit.id}: {text}")
