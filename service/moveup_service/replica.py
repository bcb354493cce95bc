"""An engine that is kept in step with the region's log."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import structlog
from sqlalchemy import Connection

from moveup_contracts.errors import InputError
from moveup_contracts.moves import Move, MoveState
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service.engine import (
    Engine,
    Mode,
    MoveClosed,
    Outcome,
    Refused,
    RegionMap,
)
from moveup_service.store import log, outbox
from moveup_service.store.database import Database, StoreDown, holding
from moveup_service.store.moves import NewStep, add_steps
from moveup_service.store.versions import read_version

Clock = Callable[[], float]

_UNITS_PER_SNAPSHOT = 2_000  # of journal entries, which bounds the tail that a restart loads
_ANSWERS = (MoveState.ACCEPTED, MoveState.REJECTED)

logger = structlog.get_logger()


class Declined(Exception):
    """A command that cannot be carried out as things stand. Nothing has changed."""


class NotFound(Declined):
    pass


@dataclass
class Turn:
    """A replica's hold on the region: the engine is up to date, and no other thread uses it."""

    connection: Connection
    head: log.Head
    engine: Engine
    now_s: float


@dataclass
class WritingTurn(Turn):
    """`head` is that of the transaction to come, which is written if anything is recorded."""

    actor: str | None = None
    changed: bool = False
    steps: list[NewStep] = field(default_factory=list)
    units: set[str] = field(default_factory=set)
    new_moves: set[str] = field(default_factory=set)

    def record(self, outcome: Outcome, reason: str | None = None) -> Outcome:
        """Log what the engine did. An acceptance or a rejection is put down to the actor."""
        self.changed = True
        self.units |= outcome.units
        self.new_moves |= {move.id for move in outcome.moves}
        unasked = set(outcome.moves)  # `auto_accept` makes moves that start out accepted
        for move in outcome.changes:
            answered = move.state in _ANSWERS and move not in unasked
            who = (self.actor, reason) if answered else (None, None)
            self._step(move.state.value, move, *who)
        return outcome

    def note(self, action: str, note: str) -> None:
        """Log something that the actor did, other than answering a move."""
        self.changed = True
        self._step(action, None, self.actor, note)

    def _step(self, action: str, move: Move | None, actor: str | None, note: str | None) -> None:
        self.head.steps += 1
        self.steps.append(NewStep(self.head.steps, action, move, actor, note))


class Replica:
    """Without a `clock`, the time is that of the latest event."""

    def __init__(self, region: Region, database: Database, clock: Clock | None, mode: Mode) -> None:
        self.region, self.database, self.clock, self.mode = region, database, clock, mode
        self.name = name = region.settings.name
        self.queues = [outbox.Queue(name, each.name) for each in region.settings.webhooks]
        self.recipients = mode.recipients(region.settings)
        self.head = log.Head(name, 0.0)  # as last seen
        self.trouble: str | None = None  # why it cannot store, until a write succeeds
        self.after_commit: Callable[[WritingTurn], None] = lambda turn: None
        self._region_map = RegionMap(region)
        self._engine: Engine | None = None
        self._unsaved_units = 0
        self._lock = threading.Lock()

    def now_s(self) -> float:
        return self.clock() if self.clock else self.head.now_s

    @contextmanager
    def reading(self) -> Iterator[Turn]:
        """Look at the engine as the log now has it. Do not give it commands."""
        with self._watching(), holding(self._lock), self.database.reading() as connection:
            engine = self._catch_up(connection, log.read_head(connection, self.name))
            yield Turn(connection, self.head, engine, self.now_s())

    @contextmanager
    def writing(
        self, actor: str | None = None, *, instead: Tables | None = None
    ) -> Iterator[WritingTurn]:
        """Lock the region, catch up, and commit what the block records.

        `instead` stands in for active tables that are missing or no longer fit the region.
        """
        with self._watching(), holding(self._lock):
            try:
                with self.database.writing() as connection:
                    head = log.read_head(connection, self.name, lock=True)
                    engine = self._catch_up(connection, head, instead)
                    coming = replace(head, seq=head.seq + 1)
                    turn = WritingTurn(connection, coming, engine, self.now_s(), actor)
                    yield turn
                    if turn.changed:
                        self._write(turn)
            except (Refused, MoveClosed, Declined):
                raise
            except BaseException:
                # The engine may be ahead of the log, and only the log knows if a commit got there.
                self._engine = None
                raise
            if turn.changed:
                self.head = turn.head
                self._report(None)
                self.after_commit(turn)

    def _write(self, turn: WritingTurn) -> None:
        connection, head, engine = turn.connection, turn.head, turn.engine
        head.now_s = turn.now_s
        changes = [(step.move, step.actor) for step in turn.steps if step.move]
        log.append(connection, head, engine.dump(turn.units), log.Entry([*turn.units], changes))
        if turn.steps:
            add_steps(connection, self.name, turn.now_s, turn.steps, turn.new_moves)
            outbox.enqueue(connection, self.name, self.recipients, turn.now_s, turn.steps)
        self._unsaved_units += max(len(turn.units), 1)
        if self._unsaved_units >= _UNITS_PER_SNAPSHOT or self.trouble:
            log.save_snapshot(connection, head, engine.dump())
            self._unsaved_units = 0

    def _catch_up(
        self, connection: Connection, head: log.Head, instead: Tables | None = None
    ) -> Engine:
        engine, seq = self._engine, self.head.seq
        self._engine = None  # in case the database fails halfway
        same_tables = head.version == self.head.version
        if engine is None or not same_tables or not log.leads_on(connection, head, seq):
            engine = self._new_engine(connection, head, instead)
            seq, snapshot = log.read_snapshot(connection, self.name)
            self._unsaved_units = 0
            if snapshot:
                engine.load(snapshot)
        if seq < head.seq:
            for state in log.states_after(connection, self.name, seq):
                engine.load(state)
                self._unsaved_units += max(len(state["units"]), 1)
        self._engine, self.head = engine, head
        return engine

    def _new_engine(self, connection: Connection, head: log.Head, instead: Tables | None) -> Engine:
        active = read_version(connection, self.name, head.version or 0)
        for tables in filter(None, (active, instead)):
            with suppress(InputError):
                return Engine(self.region, tables, mode=self.mode, region_map=self._region_map)
        raise StoreDown("the active tables do not fit this replica's region files")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except StoreDown as error:
            self._report(str(error))
            raise

    def _report(self, trouble: str | None) -> None:
        if trouble and not self.trouble:
            logger.error("cannot store", cause=trouble)
        elif self.trouble and not trouble:
            logger.info("storing again")
        self.trouble = trouble
