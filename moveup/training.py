"""A simulated shift on the real service and console, with a person as the dispatcher."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import FastAPI

from moveup.api.serve import app_for, service_for
from moveup_contracts.moves import MoveState
from moveup_contracts.region import Region
from moveup_contracts.settings.service import FeedSettings
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.training_crews import SteppedSimulator
from moveup_service.console.pace import Pace
from moveup_service.engine import RegionMap
from moveup_service.store.database import Database, StoreDown
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, create_token

ANSWER_S = 30
"""The real seconds that a trainee has, at least, before a move expires."""

_BEAT_S = 0.1


class TrainingShift:
    """Runs the simulated CAD system against a service, whose clock it is."""

    def __init__(
        self, region: Region, tables: Tables, trace: Trace, database: Database, speed: float
    ) -> None:
        # Practice must never reach the real CAD system, and needs none of its secrets.
        cut_off = region.settings.model_copy(update={"webhooks": (), "feed": FeedSettings()})
        region = replace(region, settings=cut_off)
        self._crews = SteppedSimulator(RegionMap(region), tables, trace)
        self._ids = count(1)
        self._answering_speed = max(region.settings.policy.expire_s / ANSWER_S, 1)
        self.now_s = self._crews.next_s
        self.pace = Pace(speed)
        self.service = service_for(region, database, tables, clock=lambda: self.now_s)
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

    def run(self, stop: threading.Event) -> None:
        before_s = time.monotonic()
        while not stop.wait(_BEAT_S):
            # A computer that slept, or cannot keep up, does not race to make up for it.
            real_s = min(time.monotonic() - before_s, 5 * _BEAT_S)
            before_s = time.monotonic()
            with suppress(StoreDown):  # the console shows it
                self.advance(real_s)

    def _give_orders(self) -> bool:
        """Tell the crews what the trainee decided, and say whether a move waits for an answer."""
        with self.service.reading() as turn:
            view = turn.engine.view(turn.now_s)
        self._crews.obey(view, self.now_s)
        return any(move.state is MoveState.PROPOSED for move in view.moves)

    def _step(self) -> None:
        crews, pace = self._crews, self.pace
        self.now_s = max(self.now_s, crews.next_s)
        if events := [(f"e-{next(self._ids)}", event) for event in crews.step()]:
            self.service.take(events, "simulated CAD")
        pace.calls, pace.on_time, pace.over = crews.calls, crews.on_time, crews.next_s == inf


@contextmanager
def training(
    region: Region, tables: Tables, trace: Trace, speed: float
) -> Iterator[tuple[FastAPI, str]]:
    """An application with a running shift, and a trainee's token. Nothing outlasts the block."""
    with (
        TemporaryDirectory(prefix="moveup-") as folder,
        opened(Path(folder, "shift.db")) as database,
    ):
        shift = TrainingShift(region, tables, trace, database, speed)
        app, stop = app_for(shift.service), threading.Event()
        app.state.pace = shift.pace
        crews = threading.Thread(target=shift.run, args=[stop], name="shift")
        crews.start()
        try:
            yield app, create_token(database, Role.DISPATCHER, "Trainee")[0]
        finally:
            stop.set()
            crews.join()
