"""Whether advice is taken to be followed. An engine is given `LIVE` or `SHADOW`."""

from collections.abc import Iterable
from math import inf

from moveup_contracts.moves import ACCEPTED, PROPOSED, Move, MoveState
from moveup_contracts.settings import Settings
from moveup_contracts.settings.service import WebhookSettings
from moveup_service.engine.fleet import Unit
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import RegionMap


class Mode:
    """Live: a unit sets off when it is advised to, until the advice is turned down."""

    shadow = False
    """For whoever has to say which mode this is."""
    ordered = MoveState.ACCEPTED
    """The state of a move that needs no answer."""
    posted = MoveState.ACCEPTED
    """That of a move whose site the feed names."""
    turned_down = frozenset({MoveState.REJECTED, MoveState.EXPIRED})
    followed = True
    """Whether crews hear of moves. Only then can a posting overrule one, or a crew fail to go."""

    def recipients(self, settings: Settings) -> tuple[WebhookSettings, ...]:
        return settings.webhooks

    def assume(self, unit: Unit, route: Route) -> None:
        """Advice, or the end of it, puts a unit on this route."""
        unit.route = route

    def real_route(self, unit: Unit) -> Route:
        """A crew does not set off before its move is accepted, and a stalled one gets nowhere."""
        move = unit.move
        route = unit.fallback if move and move.state is PROPOSED else unit.route
        return Route(route.node, route.site) if unit.stall else route

    def ends_s(self, unit: Unit, move: Move, region_map: RegionMap) -> float:
        """When an open move closes if nothing more is heard."""
        if move.state is ACCEPTED:
            return inf if unit.stall else unit.route.arrive_s
        expire_s = region_map.region.settings.policy.expire_s
        return move.time_s + expire_s * _is_planned(unit, move, region_map)

    def ending(self, unit: Unit, move: Move, region_map: RegionMap) -> MoveState:
        """How it closes then."""
        done = move.state is ACCEPTED or (not move.drive_s and _is_planned(unit, move, region_map))
        return MoveState.ARRIVED if done else MoveState.EXPIRED

    def outdated(self, free: list[Unit], sites: list[int]) -> Iterable[Unit]:
        """The units whose open move a plan takes back, though it leaves them their site."""
        return ()

    def seen_at(self, unit: Unit, region_map: RegionMap) -> int:
        """A free unit's site, in the light of the fix that it has just given."""
        return unit.route.site


class ShadowMode(Mode):
    """Nobody sees the advice, so a unit is only ever where the feed says."""

    shadow = True
    ordered = MoveState.PROPOSED
    posted = MoveState.ARRIVED
    turned_down = Mode.turned_down | {MoveState.SUPERSEDED}
    followed = False

    def recipients(self, settings: Settings) -> tuple[WebhookSettings, ...]:
        return ()

    def assume(self, unit: Unit, route: Route) -> None:
        pass

    def real_route(self, unit: Unit) -> Route:
        return unit.route

    def ends_s(self, unit: Unit, move: Move, region_map: RegionMap) -> float:
        """It stays open for long enough to see whether the unit went there."""
        settings = region_map.region.settings
        leaves_s = move.time_s + settings.policy.expire_s + settings.response.relocation_delay_s
        return leaves_s + move.drive_s

    def ending(self, unit: Unit, move: Move, region_map: RegionMap) -> MoveState:
        return MoveState.SUPERSEDED if move.state is ACCEPTED else MoveState.EXPIRED

    def outdated(self, free: list[Unit], sites: list[int]) -> Iterable[Unit]:
        return [unit for unit, site in zip(free, sites, strict=True) if site == unit.route.site]

    def seen_at(self, unit: Unit, region_map: RegionMap) -> int:
        """The site that it is seen at, unless it is on its way."""
        route = unit.route
        assert unit.lat is not None and unit.lon is not None
        if route.site != NOWHERE and (
            route.depart_s < route.arrive_s > unit.fix_s
            or region_map.is_at(route.site, unit.lat, unit.lon)
        ):
            return route.site
        return region_map.site_at(unit.lat, unit.lon)


def _is_planned(unit: Unit, move: Move, region_map: RegionMap) -> bool:
    """Advice that is left over from shadow mode has set nobody off."""
    return unit.route.site == region_map.region.sites.index[move.site]


LIVE, SHADOW = Mode(), ShadowMode()
