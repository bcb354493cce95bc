"""A simulated shift for a running service, with a person as the dispatcher."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from math import inf
from typing import Protocol

from moveup_contracts.events import Event
from moveup_contracts.moves import MoveState
from moveup_contracts.pace import Pace
from moveup_contracts.region import Region
from moveup_contracts.settings.service import FeedSettings, ServiceSettings
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.training_crews import TrainingCrews
from moveup_service.engine import FleetView, RegionMap

ANSWER_S = 30
"""The real seconds that a trainee has, at least, before a move expires."""

_LONGEST_BEAT_S = 0.5


class ControlRoom(Protocol):
    def view(self) -> FleetView: ...

    def take(self, events: Sequence[tuple[str, Event]], actor: str) -> object: ...


class TrainingShift:
    """Runs the simulated CAD system against a service, whose clock it is."""

    def __init__(self, region: Region, tables: Tables, trace: Trace, speed: float) -> None:
        # Practice must never reach the real CAD system, and needs none of its secrets.
        plain = {"webhooks": (), "feed": FeedSettings(), "service": ServiceSettings()}
        cut_off = region.settings.model_copy(update=plain)
        self.region = replace(region, settings=cut_off)
        self._crews = TrainingCrews(RegionMap(region), tables, trace)
        self._ids = count(1)
        self._answering_speed = max(region.settings.policy.expire_s / ANSWER_S, 1)
        self.now_s = self._crews.next_s
        self.pace = Pace(speed)

    def begin(self, room: ControlRoom) -> None:
        self.room, self._beat_s = room, time.monotonic()
        self._step()

    def advance(self, real_s: float) -> None:
        """Let so many real seconds pass. The rest of them slow down once a move is waiting."""
        pace = self.pace
        while not pace.over:
            waiting = self._give_orders()
            slowed = waiting and self._answering_speed < pace.speed
            pace.slowed_to = self._answering_speed if slowed else None
            speed = pace.slowed_to or pace.speed
            if pace.paused:
                return
            needed_s = (self._crews.next_s - self.now_s) / speed
            if needed_s > real_s:
                self.now_s += real_s * speed
                return
            real_s -= needed_s
            self._step()

    def keep_pace(self) -> None:
        """Call it often. A computer that slept, or cannot keep up, does not race to catch up."""
        before_s, self._beat_s = self._beat_s, time.monotonic()
        self.advance(min(self._beat_s - before_s, _LONGEST_BEAT_S))

    def _give_orders(self) -> bool:
        """Tell the crews what the trainee decided, and say whether a move waits for an answer."""
        view = self.room.view()
        self._crews.obey(view, self.now_s)
        return any(move.state is MoveState.PROPOSED for move in view.moves)

    def _step(self) -> None:
        crews, pace = self._crews, self.pace
        self.now_s = max(self.now_s, crews.next_s)
        if events := [(f"e-{next(self._ids)}", event) for event in crews.step()]:
            self.room.take(events, "simulated CAD")
        pace.calls, pace.on_time, pace.over = crews.calls, crews.on_time, crews.next_s == inf
