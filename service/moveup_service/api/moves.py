"""The state of the fleet, its moves, and a dispatcher's answers."""

from fastapi import APIRouter

from moveup_contracts.moves import MoveState
from moveup_contracts.wire.moves import ActionPage, Answer, AnsweredMove, LoggedMove, MovePage
from moveup_contracts.wire.state import State
from moveup_service import views
from moveup_service.api.access import Dispatcher, Reader, Running
from moveup_service.api.paging import Cursor, Filter, Id, Limit
from moveup_service.api.problems import documented
from moveup_service.replica import NotFound
from moveup_service.store.moves import action_page, find_move, move_page

router = APIRouter(tags=["moves"])

_ANSWER_ERRORS = documented(400, 403, 404, 409, 413)


@router.get("/state")
def get_state(service: Running, _: Reader) -> State:
    """Level, expected coverage, units, sites and open moves."""
    return views.state(service.replica)


@router.get("/moves")
def list_moves(
    service: Running,
    _: Reader,
    limit: Limit = 100,
    cursor: Cursor = None,
    unit: Filter = None,
    state: MoveState | None = None,
) -> MovePage:
    """Moves with their history, newest first. `cursor` is the last page's `next`."""
    with service.database.reading() as connection:
        return move_page(connection, service.replica.name, limit, cursor, unit=unit, state=state)


@router.get("/moves/{id}", responses=documented(404))
def get_move(service: Running, _: Reader, id: Id) -> LoggedMove:
    """One move, with who answered it, when and why."""
    with service.database.reading() as connection:
        move = find_move(connection, service.replica.name, id)
    if move is None:
        raise NotFound(f"there is no move {id!r}")
    return move


@router.post("/moves/{id}/accept", responses=_ANSWER_ERRORS)
def accept_move(
    service: Running, token: Dispatcher, id: Id, answer: Answer | None = None
) -> AnsweredMove:
    """Gives the move, and in `moves` the new ones that the answer caused."""
    return service.answer(id, True, token.name, answer.reason if answer else None)


@router.post("/moves/{id}/reject", responses=_ANSWER_ERRORS)
def reject_move(
    service: Running, token: Dispatcher, id: Id, answer: Answer | None = None
) -> AnsweredMove:
    """The unit is left alone for a while, and the rest are solved again."""
    return service.answer(id, False, token.name, answer.reason if answer else None)


@router.get("/actions")
def list_actions(
    service: Running, _: Reader, limit: Limit = 100, cursor: Cursor = None
) -> ActionPage:
    """Who answered, ordered by hand or changed the tables."""
    with service.database.reading() as connection:
        return action_page(connection, service.replica.name, limit, cursor)
