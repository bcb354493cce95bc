"""Whether a free unit is getting to its site. Only fixes can say that it is not."""

from math import inf

from moveup_contracts.geo import Position, distance_m
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.dispatch_rule import STANDING_S
from moveup_service.engine.effects import Effects
from moveup_service.engine.fleet import Checkpoint, Fleet, Stall, Unit
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import AT_SITE_M, RegionMap


class Headway:
    def __init__(self, fleet: Fleet, region_map: RegionMap, effects: Effects, mode: Mode) -> None:
        self._fleet, self._map, self._effects, self._mode = fleet, region_map, effects, mode
        self._limits = region_map.tracking

    def ordered(self, unit: Unit, before: Route) -> None:
        """A crew that was on this route has been told to go to a site."""
        if unit.stall:  # it is believed again once it is seen to move
            return
        now_s, unit.checkpoint = self._fleet.clock_s, None
        if not self._limits.set_off_s:
            return
        if before.arrive_s <= now_s:
            unit.checkpoint = Checkpoint(*self._map.site_position[before.site], now_s, True)
        elif unit.lat is not None and unit.lon is not None:
            unit.checkpoint = Checkpoint(unit.lat, unit.lon, now_s, True)

    def review(self, unit: Unit) -> None:
        """A stalled unit's site has changed, perhaps to where it stands."""
        site = self._mode.real_route(unit).site
        assert unit.lat is not None and unit.lon is not None
        if site == NOWHERE or self._is_near(site, (unit.lat, unit.lon)):
            self._restart(unit, None)

    def seen(self, unit: Unit, at: Position, time_s: float, where: PeriodMap) -> bool:
        """Judge a fix that the unit does not hold yet. True if it has settled beside its site."""
        site, last = self._mode.real_route(unit).site, unit.checkpoint
        if site == NOWHERE or not self._mode.followed or self._map.is_at(site, *at):
            self._restart(unit, None)
            return False
        here = Checkpoint(*at, time_s, False)
        if self._is_near(site, at):
            if last and not last.ordered and not unit.stall and self._is_near(site, last[:2]):
                return time_s - last.time_s >= STANDING_S
            self._restart(unit, here)
        elif last is None or self._is_near(site, last[:2]):
            self._restart(unit, here)
        else:
            self._judge(unit, last, here, {site, unit.route.site}, where)
        return False

    def _judge(
        self, unit: Unit, last: Checkpoint, here: Checkpoint, sites: set[int], where: PeriodMap
    ) -> None:
        limits, moved_m = self._limits, float(distance_m(*last[:2], *here[:2]))
        if moved_m > AT_SITE_M and last.ordered:
            self._restart(unit, here)
        elif last.ordered:
            self._stall_after(unit, Stall.NOT_SET_OFF, last.time_s + limits.set_off_s, here)
        elif moved_m >= limits.away_m and any(
            self._left(site, here, where) < self._left(site, last, where) for site in sites
        ):
            self._restart(unit, here)
        elif unit.stall:
            if moved_m >= limits.away_m:  # so that its turning back will be seen
                unit.checkpoint = here._replace(time_s=last.time_s)
                self._effects.unsettled = True
        elif moved_m > AT_SITE_M and here.time_s - unit.fix_s > limits.away_s:
            self._restart(unit, here)  # it may have been at its site in between
        elif limits.away_s:
            self._stall_after(unit, Stall.AWAY_FROM_SITE, last.time_s + limits.away_s, here)

    def _stall_after(self, unit: Unit, stall: Stall, limit_s: float, here: Checkpoint) -> None:
        if not unit.stall and here.time_s >= limit_s:
            unit.stall, unit.stalled_s, self._effects.unsettled = stall, limit_s, True

    def _restart(self, unit: Unit, checkpoint: Checkpoint | None) -> None:
        unit.checkpoint = checkpoint
        if unit.stall:
            unit.stall, unit.stalled_s, self._effects.unsettled = None, -inf, True

    def _is_near(self, site: int, at: Position) -> bool:
        return self._map.metres_to(site, *at) <= self._limits.away_m

    def _left(self, site: int, start: Checkpoint, where: PeriodMap) -> tuple[float, float]:
        """The drive goes before the distance, since a road may lead round a harbour."""
        drive_s = where.to_site_s.item(self._map.node_of(*start[:2]), site)
        return drive_s, self._map.metres_to(site, *start[:2])
