"""The habits of real feeds, put between the simulator and any driver."""

from collections.abc import Callable, Mapping
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationError

from moveup_contracts.errors import InputError
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move
from moveup_contracts.settings.base import Seconds, Section, Share
from moveup_replay.drivers import Driver, Question

_Interval = Annotated[Seconds, Field(ge=5)]


class FeedHabits(Section):
    repeat_s: _Interval | None = None
    """How often the CAD system sends each unit's unchanged status and site again."""
    fix_s: _Interval | None = None
    """How often free units report their position."""
    late_share: Share = 0
    """Of the events. They keep their own time."""
    late_s: Seconds = 120
    """By how much, on average."""
    lost_share: Share = 0
    """Of the events."""
    ignore_share: Share = 0
    """Of the moves: they are accepted, and the crew stays where it is."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "FeedHabits":
        try:
            return cls.model_validate(dict(given))
        except ValidationError as error:
            first = error.errors()[0]
            key = " ".join(["feed", *map(str, first["loc"])])
            raise InputError(f"{key}: {first['msg'].removeprefix('Value error, ')}") from None


class UntidyFeed:
    every_status = True

    def __init__(
        self, driver: Driver, habits: FeedHabits, seed: int, wake_at: Callable[[float], None]
    ) -> None:
        """`wake_at` asks for a `send` at that time, with or without events."""
        self._driver, self._habits, self._wake_at = driver, habits, wake_at
        self._rng = np.random.default_rng([seed, 6])
        self._late: list[tuple[float, int, Event]] = []
        self._order = count()
        self._statuses: dict[str, Event] = {}
        self._repeat_s = -inf if habits.repeat_s else inf

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        habits, arriving = self._habits, []
        while self._late and self._late[0][0] <= now_s:
            arriving.append(heappop(self._late)[-1])
        self._statuses |= {event.unit: event for event in events if event.status}
        for event in [*events, *self._repeats(now_s)]:
            if self._happens(habits.lost_share):
                continue
            if self._happens(habits.late_share):
                due_s = float(np.ceil(now_s + self._rng.exponential(habits.late_s)))
                heappush(self._late, (due_s, next(self._order), event))
                self._wake_at(due_s)
            else:
                arriving.append(event)
        return self._driver.send(arriving, now_s) if arriving else []

    def answer(self, move: Move, accept: bool, now_s: float) -> list[Move]:
        return self._driver.answer(move, accept, now_s)

    def rank(self, question: Question) -> list[str]:
        return self._driver.rank(question)

    def _repeats(self, now_s: float) -> list[Event]:
        if now_s < self._repeat_s:
            return []
        self._repeat_s = float(np.ceil(now_s + (self._habits.repeat_s or inf)))
        self._wake_at(self._repeat_s)
        return [
            event._replace(time_s=now_s, lat=None, lon=None)
            for event in self._statuses.values()
            if event.status is not Status.OFF_DUTY and event.time_s < now_s
        ]

    def _happens(self, share: float) -> bool:
        return bool(share) and self._rng.random() < share
