"""Each piece of advice, and whether dispatchers did the same."""

from dataclasses import dataclass
from typing import Literal

from moveup_contracts.events import Event
from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_service.engine import Atlas

Fate = Literal["same", "other", "unknown"]

_UNDER_WAY_M = 250


@dataclass(slots=True)
class Advice:
    """A move that is advised again as soon as it expires stays one piece of advice."""

    move: Move  # as first given
    fate: Fate = "unknown"
    closed_s: float | None = None
    away_m: float | None = None  # from its site, when it was given


class Adviser:
    """Follows the moves of an engine in shadow mode."""

    def __init__(self, atlas: Atlas, sites_known: bool) -> None:
        self._atlas, self._sites_known = atlas, sites_known
        self._positions: dict[str, tuple[float, float]] = {}
        self.given: list[Advice] = []
        self.open: dict[str, Advice] = {}  # by unit

    def note(self, events: list[Event], changes: list[Move], now_s: float) -> None:
        """`changes` is what the engine made of `events`."""
        for event in events:
            if event.lat is not None and event.lon is not None:
                self._positions[event.unit] = event.lat, event.lon
        posted = {event.unit for event in events if event.site is not None}
        expired: dict[tuple[str, str], Advice] = {}
        for move in changes:
            if move.state is MoveState.PROPOSED:
                self._give(move, expired.pop((move.unit, move.site), None))
            elif advice := self.open.pop(move.unit, None):
                advice.closed_s = now_s
                if self._sites_known or advice.move.kind is MoveKind.RETURN:
                    advice.fate = self._fate(advice, move.state, move.unit in posted, now_s)
                if move.state is MoveState.EXPIRED:
                    expired[move.unit, move.site] = advice

    def _give(self, move: Move, advice: Advice | None) -> None:
        if advice is None:
            self.given.append(advice := Advice(move, away_m=self._away_m(move)))
        advice.closed_s, self.open[move.unit] = None, advice

    def _fate(self, advice: Advice, state: MoveState, posted: bool, now_s: float) -> Fate:
        if state is MoveState.ARRIVED:
            return "same"
        if posted or state is MoveState.EXPIRED:
            return "other"
        # A call or newer advice overtook it. That tells only if the unit had time to set off.
        settings, away_m = self._atlas.region.settings, self._away_m(advice.move)
        had_s = now_s - advice.move.time_s - settings.response.relocation_delay_s
        nearer_m = 0 if away_m is None or advice.away_m is None else advice.away_m - away_m
        stayed = had_s >= settings.policy.expire_s and nearer_m < _UNDER_WAY_M
        return "other" if stayed else advice.fate

    def _away_m(self, move: Move) -> float | None:
        position = self._positions.get(move.unit)
        site = self._atlas.region.sites.index[move.site]
        return self._atlas.metres_to(site, *position) if position else None
