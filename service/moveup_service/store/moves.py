"""Moves, and the steps that say what became of them and who did what."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json
from sqlalchemy import ColumnElement, Connection, Row, bindparam, insert, select, update

from moveup_contracts.moves import NEXT_STATES, Move, MoveKind, MoveState
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.moves import Action, ActionPage, LoggedMove, MovePage, Step
from moveup_service.store.prepared_statements import Prepared, setting
from moveup_service.store.schema import moves, steps


class NewStep(NamedTuple):
    number: int
    action: str
    move: Move | None
    actor: str | None
    note: str | None


_ADD_STEPS, _ADD_MOVES = Prepared(insert(steps)), Prepared(insert(moves))
_CHANGE_MOVES = Prepared(
    update(moves)
    .where(moves.c.region == bindparam("name"), moves.c.id == bindparam("move_id"))
    .values(setting("state", "changed_s", "move"))
)


def move_text(move: Move) -> str:
    return to_json(move._asdict()).decode()


def move_of(saved: str | dict[str, Any]) -> Move:
    fields = from_json(saved) if isinstance(saved, str) else saved
    return Move(**fields | {"kind": MoveKind(fields["kind"]), "state": MoveState(fields["state"])})


def add_steps(
    connection: Connection, region: str, now_s: float, taken: Sequence[NewStep], new: set[str]
) -> None:
    """Log steps, and bring their moves up to date. `new` has the ids of moves not yet stored."""
    common = {"region": region, "time_s": now_s}
    rows = [{**common, **step._asdict(), "move": step.move and step.move.id} for step in taken]
    _ADD_STEPS.run(connection, rows)
    added: dict[str, dict[str, Any]] = {}
    changed = []
    for step in taken:
        if (move := step.move) is None:
            continue
        latest = {"state": move.state.value, "changed_s": now_s, "move": move_text(move)}
        if move.id in new:
            first = {"region": region, "number": step.number, "id": move.id, "unit": move.unit}
            added.setdefault(move.id, first).update(latest)
        else:
            changed.append({"name": region, "move_id": move.id, **latest})
    _ADD_MOVES.run(connection, list(added.values()))
    _CHANGE_MOVES.run(connection, changed)


def current_moves(connection: Connection, region: str, ids: Sequence[str]) -> dict[str, Move]:
    query = select(moves.c.id, moves.c.move).where(moves.c.region == region, moves.c.id.in_(ids))
    return {move_id: move_of(saved) for move_id, saved in connection.execute(query)}


def open_moves(connection: Connection, region: str) -> list[Move]:
    query = select(moves.c.move).where(moves.c.region == region, moves.c.state.in_(NEXT_STATES))
    return [move_of(saved) for saved in connection.scalars(query)]


def accepted_moves(
    connection: Connection, region: str, since_s: float, until_s: float
) -> list[tuple[float, Move]]:
    """Each acceptance, or order by hand, with its time."""
    query = (
        select(steps.c.time_s, moves.c.move)
        .join(moves, (moves.c.region == steps.c.region) & (moves.c.id == steps.c.move))
        .where(steps.c.region == region, steps.c.action == MoveState.ACCEPTED.value)
        .where(steps.c.time_s >= since_s, steps.c.time_s < until_s)
    )
    rows = connection.execute(query.order_by(steps.c.number))
    return [(time_s, move_of(saved)) for time_s, saved in rows]


def find_move(connection: Connection, region: str, move_id: str) -> LoggedMove | None:
    found = move_page(connection, region, 1, None, id=move_id).moves
    return found[0] if found else None


def move_page(
    connection: Connection, region: str, limit: int, cursor: int | None, **equal: str | None
) -> MovePage:
    """The newest moves whose columns have the values in `equal`, where those are given."""
    tests = [moves.c[column] == value for column, value in equal.items() if value is not None]
    rows, following = page(connection, moves, region, tests, limit, cursor)
    history = defaultdict(list)
    ids = [row.id for row in rows]
    query = select(steps).where(steps.c.region == region, steps.c.move.in_(ids))
    # Sorted here: ORDER BY would tempt SQLite to walk the whole log by its key.
    for step in sorted(connection.execute(query), key=lambda step: step.number):
        history[step.move].append(
            Step(state=step.action, time=utc(step.time_s), by=step.actor, reason=step.note)
        )
    logged = [LoggedMove.of(move_of(row.move), history=history[row.id]) for row in rows]
    return MovePage(moves=logged, next=following)


def action_page(connection: Connection, region: str, limit: int, cursor: int | None) -> ActionPage:
    rows, following = page(connection, steps, region, [steps.c.actor.is_not(None)], limit, cursor)
    actions = [
        Action(time=utc(row.time_s), by=row.actor, action=row.action, move=row.move, note=row.note)
        for row in rows
    ]
    return ActionPage(actions=actions, next=following)


def page(
    connection: Connection,
    table: Any,
    region: str,
    tests: list[ColumnElement[bool]],
    limit: int,
    cursor: int | None,
) -> tuple[Sequence[Row[Any]], str | None]:
    """A region's rows by falling `number`, and the cursor of the next page."""
    query = select(table).where(table.c.region == region, *tests)
    if cursor is not None:
        query = query.where(table.c.number < cursor)
    rows = connection.execute(query.order_by(table.c.number.desc()).limit(limit + 1)).all()
    return rows[:limit], str(rows[limit - 1].number) if len(rows) > limit else None
