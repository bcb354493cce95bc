"""Each piece of advice, and whether dispatchers did the same."""

from dataclasses import dataclass
from typing import Literal

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_service.engine import NOWHERE, RegionMap

Fate = Literal["same", "other", "unknown"]

_UNDER_WAY_M = 250
_STILL_FREE = (None, Status.AVAILABLE)


@dataclass(slots=True)
class Advice:
    """A move that is advised again as soon as it expires stays one piece of advice."""

    move: Move  # as first given
    fate: Fate = "unknown"
    closed_s: float | None = None
    away_m: float | None = None  # from its site, when it was given


class Adviser:
    """Follows the moves of an engine in shadow mode."""

    def __init__(self, region_map: RegionMap, sites_known: bool) -> None:
        self._region_map, self._sites_known = region_map, sites_known
        self._positions: dict[str, tuple[float, float]] = {}
        self.given: list[Advice] = []
        self.open: dict[str, Advice] = {}  # by unit
        self.overruled: Move | None = None
        """The engine drops a move once its unit is sent elsewhere. While there is no other advice
        it stays open here, or a policy that advises only after calls would show no gain."""

    def note(self, events: list[Event], changes: list[Move], now_s: float) -> None:
        """`changes` is what the engine made of `events`."""
        for event in events:
            if event.lat is not None and event.lon is not None:
                self._positions[event.unit] = event.lat, event.lon
        if self.overruled and (changes or _ends(self.overruled, events)):
            self.open.pop(self.overruled.unit).closed_s, self.overruled = now_s, None
        expired: dict[tuple[str, str], Advice] = {}
        overruled = None
        for move in changes:
            if move.state is MoveState.PROPOSED:
                self._give(move, expired.pop((move.unit, move.site), None))
                continue
            advice, elsewhere = self.open.pop(move.unit), self._sent_elsewhere(move, events)
            advice.closed_s = now_s
            if self._sites_known or advice.move.kind is MoveKind.RETURN:
                advice.fate = self._fate(advice, move.state, elsewhere, now_s)
            if move.state is MoveState.EXPIRED:
                expired[move.unit, move.site] = advice
            elif elsewhere and not _ends(move, events):
                overruled = advice
        if overruled and not self.open:
            self.overruled = overruled.move
            self._give(overruled.move, overruled)

    def _give(self, move: Move, advice: Advice | None) -> None:
        if advice is None:
            self.given.append(advice := Advice(move, away_m=self._away_m(move)))
        advice.closed_s, self.open[move.unit] = None, advice

    def _sent_elsewhere(self, move: Move, events: list[Event]) -> bool:
        """Whether a move closed because its unit was posted to another site, or came to one."""
        own = [each for each in events if each.unit == move.unit and each.status in _STILL_FREE]
        if move.state is not MoveState.SUPERSEDED or not own:
            return False
        # A feed may repeat the present site with every fix, and that is no order to stay.
        if any(each.site and (each.site != move.from_site or each.lat is None) for each in own):
            return True
        position = self._positions.get(move.unit)
        site = self._region_map.site_at(*position) if position else NOWHERE
        return site != NOWHERE and self._region_map.region.sites.ids[site] != move.from_site

    def _fate(self, advice: Advice, state: MoveState, elsewhere: bool, now_s: float) -> Fate:
        if state is MoveState.ARRIVED:
            return "same"
        if elsewhere or state is MoveState.EXPIRED:
            return "other"
        # A call or newer advice overtook it. That tells only if the unit had time to set off.
        settings, away_m = self._region_map.region.settings, self._away_m(advice.move)
        had_s = now_s - advice.move.time_s - settings.response.relocation_delay_s
        nearer_m = 0 if away_m is None or advice.away_m is None else advice.away_m - away_m
        stayed = had_s >= settings.policy.expire_s and nearer_m < _UNDER_WAY_M
        return "other" if stayed else advice.fate

    def _away_m(self, move: Move) -> float | None:
        position = self._positions.get(move.unit)
        site = self._region_map.region.sites.index[move.site]
        return self._region_map.metres_to(site, *position) if position else None


def _ends(move: Move, events: list[Event]) -> bool:
    """Whether its unit is no longer free, or is posted to its site after all."""
    own = (event for event in events if event.unit == move.unit)
    return any(event.status not in _STILL_FREE or event.site == move.site for event in own)
