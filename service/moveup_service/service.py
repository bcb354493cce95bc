"""What the service does for a region. Every method blocks, and is safe from any thread."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager

import structlog

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import MoveState
from moveup_contracts.region import Region
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.moves import AnsweredMove, LoggedMove, Step, WireMove
from moveup_service.engine import LIVE, Engine, FleetView, Mode, MoveClosed, Outcome, Refused
from moveup_service.metrics import Metrics
from moveup_service.replica import Clock, Declined, NotFound, Replica, Turn, WritingTurn
from moveup_service.store import log
from moveup_service.store.database import Database
from moveup_service.store.moves import find_move

FUTURE_S = 300
"""How far ahead of the clock an event may be."""

logger = structlog.get_logger()


class Service:
    """The region must have tables in `database`: see `table_versions.adopt`."""

    def __init__(
        self,
        region: Region,
        database: Database,
        *,
        clock: Clock | None = time.time,
        mode: Mode = LIVE,
    ) -> None:
        self.region, self.database = region, database
        self.replica = Replica(region, database, clock, mode)
        self.metrics = Metrics(self.replica)
        self.replica.after_commit = self._committed

    def reading(self) -> AbstractContextManager[Turn]:
        """`with service.reading() as turn: turn.engine.view(turn.now_s)`. Keep the block short."""
        return self.replica.reading()

    def view(self) -> FleetView:
        with self.reading() as turn:
            return turn.engine.view(turn.now_s)

    def warm_up(self) -> None:
        """Load the log, and decide once on a spare engine: a policy may first have to compile."""
        with self.reading() as turn:
            spare, now_s = Engine(self.region, turn.engine.tables), time.time()
        position = self.region.zones.lat.item(0), self.region.zones.lon.item(0)
        spare.apply([Event(unit, now_s, Status.AVAILABLE, *position) for unit in "12"], now_s)

    def take(
        self, events: Sequence[tuple[str, Event]], actor: str, *, from_feed: bool = True
    ) -> tuple[Outcome, int]:
        """Apply the events whose ids are new, all or none. Also counts the others."""
        started_s = time.perf_counter()
        with self.replica.writing(actor) as turn:
            known = log.seen(turn.connection, turn.head.region, [key for key, _ in events])
            fresh: dict[str, int] = {}  # the place of each in the list
            for index, (key, _) in enumerate(events):
                if key not in known:
                    fresh.setdefault(key, index)
            if fresh:
                by_id = {key: events[index][1] for key, index in fresh.items()}
                outcome = self._apply(turn, list(by_id.values()), list(fresh.values()))
                log.add_events(turn.connection, turn.head, turn.now_s, actor, by_id)
                if from_feed:
                    turn.head.heard_s = turn.now_s
                else:
                    told = (f"{event.unit}: {event.status}" for event in by_id.values())
                    turn.note("status", ", ".join(told))
            else:
                outcome = Outcome(turn.engine.view(turn.now_s).level, [], [], [], set())
        outcome.warnings.extend(self._unknown_priorities(event for _, event in events))
        duplicates = len(events) - len(fresh)
        self.metrics.took(len(fresh), duplicates, time.perf_counter() - started_s)
        return outcome, duplicates

    def answer(
        self, move_id: str, accept: bool, actor: str, reason: str | None = None
    ) -> AnsweredMove:
        with self.replica.writing(actor) as turn:
            try:
                outcome = turn.record(turn.engine.answer(move_id, accept, turn.now_s), reason)
            except MoveClosed:
                move = find_move(turn.connection, turn.head.region, move_id)
                if move is None:
                    raise NotFound(f"there is no move {move_id!r}") from None
                raise Declined(f"move {move_id} is closed: {_fate(move)}") from None
            # Read before the commit, so that nothing can fail once the answer is stored.
            earlier = find_move(turn.connection, turn.head.region, move_id)
        assert earlier is not None
        return _answered(earlier, turn, outcome)

    def order(
        self, actor: str, action: str, note: str, command: Callable[[Engine, float], Outcome]
    ) -> Outcome:
        """Run one engine command at the present time, and commit it in the actor's name."""
        with self.replica.writing(actor) as turn:
            outcome = command(turn.engine, turn.now_s)
            turn.note(action, note)
            return turn.record(outcome)

    def keep_time(self) -> None:
        """Catch up with other replicas, do what has fallen due, and recover from a failure."""
        replica = self.replica
        with replica.reading() as seen:
            due = replica.clock is not None and seen.engine.due_s <= seen.now_s
        if not due and not replica.trouble:
            return
        with replica.writing() as turn:
            turn.changed = bool(replica.trouble)  # only a write can show that storing works again
            if due:
                outcome = turn.engine.tick(turn.now_s)
                period_at = self.region.calendar.at
                if outcome.units or period_at(turn.now_s)[0] != period_at(turn.head.now_s)[0]:
                    turn.record(outcome)

    def _apply(self, turn: WritingTurn, events: list[Event], places: list[int]) -> Outcome:
        if self.replica.clock is None:
            turn.now_s = max(turn.now_s, *(event.time_s for event in events))
        for place, event in zip(places, events, strict=True):
            if (ahead_s := event.time_s - turn.now_s) > FUTURE_S:
                cause = f"is {ahead_s:,.0f} s in the future; check the sender's clock and offset"
                raise Refused("time", cause, place)
        try:
            return turn.record(turn.engine.apply(events, turn.now_s))
        except Refused as error:
            raise Refused(error.field, error.cause, places[error.index]) from None

    def _unknown_priorities(self, events: Iterable[Event]) -> list[str]:
        region, codes = self.region, {event.priority for event in events}
        return [
            f"the priority {code!r} is unknown, and counts as {region.priorities[0].name!r}"
            for code in sorted(filter(None, codes))
            if region.priority_of(code) is None
        ]

    def _committed(self, turn: WritingTurn) -> None:
        self.metrics.moved(step.move for step in turn.steps if step.move)
        for _, action, move, actor, note in turn.steps:
            if actor and move:
                logger.info(f"move {action}", move=move.id, unit=move.unit, by=actor)
            elif actor:
                logger.info(action, by=actor, note=note)


def _fate(move: LoggedMove) -> str:
    last = move.history[-1] if move.history else None
    if move.state in ("proposed", "accepted"):
        return "its time has run out"
    return f"{move.state} by {last.by}" if last and last.by else move.state


def _answered(earlier: LoggedMove, turn: WritingTurn, outcome: Outcome) -> AnsweredMove:
    own = [step for step in turn.steps if step.move and step.move.id == earlier.id]
    history = earlier.history + [
        Step(state=MoveState(step.action), time=utc(turn.now_s), by=step.actor, reason=step.note)
        for step in own
    ]
    state = history[-1].state if own else earlier.state
    caused = [WireMove.of(move) for move in outcome.moves]
    return AnsweredMove(**dict(earlier) | {"state": state, "history": history, "moves": caused})
