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
from moveup_service import alerts
from moveup_service.engine import LIVE, Engine, FleetView, Mode, MoveClosed, Outcome, Refused
from moveup_service.live_changes import keep_bookings
from moveup_service.metrics import Metrics
from moveup_service.nightly.upkeep import Upkeep
from moveup_service.replica import Clock, Declined, NotFound, Replica, Turn, WritingTurn
from moveup_service.store import log
from moveup_service.store.database import Database
from moveup_service.store.moves import find_move

FUTURE_S = 300
"""How far ahead of the clock an event may be."""

logger = structlog.get_logger()


class Service:
    """It must first join the log: see `starting.start`."""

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
        self.upkeep: Upkeep | None = None
        self._announced: set[alerts.Key] | None = None

    def reading(self) -> AbstractContextManager[Turn]:
        """`with service.reading() as turn: turn.engine.view(turn.now_s)`. Keep the block short."""
        return self.replica.reading()

    def view(self) -> FleetView:
        with self.reading() as turn:
            return turn.engine.view(turn.now_s)

    def warm_up(self) -> None:
        """Load the log, and decide once on a spare engine: a policy may first have to compile."""
        with self.reading() as turn:
            spare, now_s = self.replica.factory.engine(turn.active, turn.amendments), time.time()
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
                outcome = self._apply(turn, [*by_id.values()], [*fresh.values()], from_feed)
                log.add_events(turn.connection, turn.head, turn.now_s, actor, by_id)
                if from_feed:
                    turn.head.heard_s = turn.now_s
                else:
                    told = (f"{event.unit}: {event.status}" for event in by_id.values())
                    turn.note("status", ", ".join(told))
            else:
                outcome = Outcome(turn.engine.view(turn.now_s).level, [], [], [], set())
        outcome.warnings.extend(unknown_priorities(self.region, (e.priority for _, e in events)))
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
                if accept and move.state is MoveState.ARRIVED and not move.drive_s:
                    return AnsweredMove(**dict(move), moves=[])  # the unit already stood there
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

    def forget(self, unit: str, actor: str) -> Outcome:
        try:
            return self.order(
                actor, "unit removed", unit, lambda engine, now: engine.forget(unit, now)
            )
        except Refused as error:
            raise NotFound(error.cause) from None

    def keep_time(self) -> None:
        """Catch up with other replicas, do what has fallen due, and recover from a failure."""
        replica = self.replica
        with replica.reading() as seen:
            due = replica.clock is not None and _due_s(seen) <= seen.now_s
            news = alerts.current(replica, seen).keys() != self._announced
        if not due and not news and not replica.trouble:
            return
        with replica.writing() as turn:
            turn.changed = bool(replica.trouble)  # only a write can show that storing works again
            if due:
                self._tick(turn)
            announced = alerts.announce(replica, turn)
        self._announced = announced

    def _tick(self, turn: WritingTurn) -> None:
        keep_bookings(turn)
        feed, engine = turn.head.feed, turn.engine
        if feed.release_s <= turn.now_s:
            turn.head.feed = feed._replace(held_since_s=None)
            turn.record(engine.replan(turn.now_s))
        elif feed.held_since_s is None:
            outcome, period_at = engine.tick(turn.now_s), self.region.calendar.at
            if outcome.units or period_at(turn.now_s)[0] != period_at(turn.head.now_s)[0]:
                turn.record(outcome)

    def _apply(
        self, turn: WritingTurn, events: list[Event], places: list[int], from_feed: bool
    ) -> Outcome:
        if self.replica.clock is None:
            turn.now_s = max(turn.now_s, *(event.time_s for event in events))
        for place, event in zip(places, events, strict=True):
            require_past("time", event.time_s, turn.now_s, place)
        head, was_held = turn.head, turn.head.feed.held_since_s is not None
        if from_feed:
            limits = self.region.settings.feed
            head.feed = head.feed.after(events, turn.now_s, limits, turn.engine.last_status)
        held = head.feed.held_since_s is not None
        # What the backlog or an override calls for is decided last, with these events known.
        again = (was_held and not held) or turn.amendments.due_s <= turn.now_s
        try:
            outcome = turn.record(turn.engine.apply(events, turn.now_s, decide=not (held or again)))
        except Refused as error:
            raise Refused(error.field, error.cause, places[error.index]) from None
        if not again:
            return outcome
        last = keep_bookings(turn) or turn.record(turn.engine.replan(turn.now_s))
        return last._replace(
            moves=outcome.moves + last.moves, warnings=outcome.warnings + last.warnings
        )

    def _committed(self, turn: WritingTurn) -> None:
        self.metrics.moved(step.move for step in turn.steps if step.move)
        for _, action, move, actor, note in turn.steps:
            if actor and move:
                logger.info(f"move {action}", move=move.id, unit=move.unit, by=actor)
            elif actor:
                logger.info(action, by=actor, note=note)


def require_past(field: str, time_s: float, now_s: float, index: int = 0) -> None:
    if (ahead_s := time_s - now_s) > FUTURE_S:
        cause = f"is {ahead_s:,.0f} s in the future; check the sender's clock and offset"
        raise Refused(field, cause, index)


def unknown_priorities(region: Region, codes: Iterable[str | None]) -> list[str]:
    return [
        f"the priority {code!r} is unknown, and counts as {region.priorities[0].name!r}"
        for code in sorted({code for code in codes if code})
        if region.priority_of(code) is None
    ]


def _due_s(turn: Turn) -> float:
    feed = turn.head.feed
    return min(
        turn.amendments.due_s, turn.engine.due_s if feed.held_since_s is None else feed.release_s
    )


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
