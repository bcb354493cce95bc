"""An engine that is kept in step with the region's log."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import structlog
from sqlalchemy import Connection

from moveup_contracts.alerts import Alert
from moveup_contracts.errors import InputError
from moveup_contracts.moves import Move, MoveState
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service.amendments import Amendments
from moveup_service.engine import (
    Engine,
    Mode,
    MoveClosed,
    Outcome,
    Refused,
)
from moveup_service.engine_factory import EngineFactory, blank_tables
from moveup_service.store import log, outbox
from moveup_service.store.database import Database, StoreDown, holding
from moveup_service.store.moves import NewStep, add_steps
from moveup_service.store.versions import StoredTables, read_version

Clock = Callable[[], float]

_UNITS_PER_SNAPSHOT = 2_000  # of journal entries, which bounds the tail that a restart loads
_ANSWERS = (MoveState.ACCEPTED, MoveState.REJECTED)

logger = structlog.get_logger()


class Declined(Exception):
    """A command that cannot be carried out as things stand. Nothing has changed."""


class NotFound(Declined):
    pass


class Outgrown(NamedTuple):
    """Standing tables that a start found to be missing, or made from other files."""

    version: int | None
    origin: str  # of those that should replace them


@dataclass
class Turn:
    """A replica's hold on the region: the engine is up to date, and no other thread uses it."""

    connection: Connection
    head: log.Head
    now_s: float
    engine: Engine
    active: StoredTables
    amendments: Amendments
    factory: EngineFactory


@dataclass
class WritingTurn(Turn):
    """`head` is that of the transaction to come, which is written if anything is recorded."""

    actor: str | None = None
    changed: bool = False
    renewed: bool = False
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

    def renew(
        self, *, active: StoredTables | None = None, amendments: Amendments | None = None
    ) -> Outcome:
        """Carry the fleet over to an engine for other tables or amendments, and decide afresh."""
        self.active, self.amendments = active or self.active, amendments or self.amendments
        self.head.version, self.head.revision = self.active.version, self.head.revision + 1
        self.renewed = self.changed = True
        earlier, self.engine = self.engine, self.factory.engine(self.active, self.amendments)
        self.engine.load(earlier.dump(), self.now_s)
        view = earlier.view(self.now_s)
        self.close_orphans(view.moves)
        self.units |= {unit.id for unit in view.units}
        if not self.head.heard_s and all(unit.since_s is None for unit in view.units):
            return Outcome(0, [], [], [], set())  # the first event sets the engine's clock
        return self.record(self.engine.replan(self.now_s))

    def close_orphans(self, moves: Iterable[Move]) -> None:
        """Supersede those of the open moves whose site the region no longer has."""
        sites = self.engine.region.sites.index
        orphans = [m._replace(state=MoveState.SUPERSEDED) for m in moves if m.site not in sites]
        if orphans:
            self.record(Outcome(0, [], orphans, [], {move.unit for move in orphans}))

    def note(self, action: str, note: str, by: str | None = None) -> None:
        """Log something that the actor did, other than answering a move."""
        self.changed = True
        self._step(action, None, by or self.actor, note)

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
        self.outgrown: Outgrown | None = None
        self.build_failure: Alert | None = None
        self.factory = EngineFactory(region, mode)
        self._held: tuple[Engine, StoredTables, Amendments] | None = None
        self._unsaved_units = 0
        self._lock = threading.Lock()

    def now_s(self) -> float:
        return self.clock() if self.clock else self.head.now_s

    @contextmanager
    def reading(self) -> Iterator[Turn]:
        """Look at the engine as the log now has it. Do not give it commands."""
        with self._watching(), holding(self._lock), self.database.reading() as connection:
            held = self._catch_up(connection, log.read_head(connection, self.name))
            yield Turn(connection, self.head, self.now_s(), *held, self.factory)

    @contextmanager
    def writing(self, actor: str | None = None) -> Iterator[WritingTurn]:
        """Lock the region, catch up, and commit what the block records."""
        with self._watching(), holding(self._lock):
            turn = None
            try:
                with self.database.writing() as connection:
                    head = log.read_head(connection, self.name, lock=True)
                    held, coming = self._catch_up(connection, head), replace(head, seq=head.seq + 1)
                    turn = WritingTurn(connection, coming, self.now_s(), *held, self.factory, actor)
                    yield turn
                    if turn.changed:
                        self._write(turn)
            except BaseException as error:
                # The engine may be ahead of the log, and only the log knows if a commit got there.
                harmless = isinstance(error, Refused | MoveClosed | Declined)
                if not harmless or (turn and turn.changed):
                    self._held = None
                raise
            if turn.changed:
                self.head, self._held = turn.head, (turn.engine, turn.active, turn.amendments)
                self._report(None)
                self.after_commit(turn)

    def _write(self, turn: WritingTurn) -> None:
        connection, head, engine = turn.connection, turn.head, turn.engine
        head.now_s = turn.now_s
        changes = [(step.move, step.actor) for step in turn.steps if step.move]
        log.append(connection, head, engine.dump(turn.units), log.Entry([*turn.units], changes))
        if turn.steps:
            add_steps(connection, self.name, turn.now_s, turn.steps, turn.new_moves)
            news = {step.number: step.move for step in turn.steps if step.move}
            outbox.enqueue(connection, self.name, self.recipients, turn.now_s, news)
        if turn.renewed:
            log.amend_region(connection, self.name, conditions=turn.amendments.model_dump_json())
        self._unsaved_units += max(len(turn.units), 1)
        if self._unsaved_units >= _UNITS_PER_SNAPSHOT or self.trouble or turn.renewed:
            log.save_snapshot(connection, head, engine.dump())
            self._unsaved_units = 0

    def _catch_up(
        self, connection: Connection, head: log.Head
    ) -> tuple[Engine, StoredTables, Amendments]:
        held, seq = self._held, self.head.seq
        self._held = None  # in case the database fails halfway
        same_terms = (head.version, head.revision) == (self.head.version, self.head.revision)
        if held is None or not same_terms or not log.leads_on(connection, head, seq):
            terms = self._active(connection, head), self._amendments(connection)
            held = self.factory.engine(*terms), *terms
            seq, snapshot = log.read_snapshot(connection, self.name)
            self._unsaved_units = 0
            if snapshot:
                held[0].load(snapshot)
        if seq < head.seq:
            for state in log.states_after(connection, self.name, seq):
                held[0].load(state)
                self._unsaved_units += max(len(state["units"]), 1)
        self._held, self.head = held, head
        return held

    def _active(self, connection: Connection, head: log.Head) -> StoredTables:
        active = read_version(connection, self.name, head.version or 0)
        if active is None:
            return StoredTables(blank_tables(self.region))
        outgrown = self.outgrown and self.outgrown.version == active.standing
        # Tables that were made for an override may name a site that only the override adds.
        if fits(active.tables, self.region) or (active.follows and not outgrown):
            return active
        if outgrown:
            return active._replace(tables=blank_tables(self.region))
        raise StoreDown("the active tables do not fit this replica's region files")

    def _amendments(self, connection: Connection) -> Amendments:
        saved = log.region_value(connection, self.name, "conditions")
        return Amendments.model_validate_json(saved or "{}")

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


def fits(tables: Tables, region: Region) -> bool:
    try:
        tables.require_fit(region)
    except InputError:
        return False
    return True
