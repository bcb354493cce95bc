"""Moves, their history, and the webhooks that carry them."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import ConfigDict

from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_contracts.wire.base import Note, Wire, utc


class WireMove(Wire):
    """Advice that a unit should go to a site."""

    model_config = ConfigDict(title="Move")

    id: str
    unit: str
    site: str
    kind: MoveKind
    state: MoveState
    drive_s: float
    time: datetime
    """When it was proposed."""
    from_site: str | None
    above_threshold: bool
    """A trip home, because more units are free than the table applies to."""
    reason: str
    coverage_before: float | None
    coverage_after: float | None
    gain: float | None

    @classmethod
    def of(cls, move: Move, **more: Any) -> Self:
        return cls(**move._asdict(), time=utc(move.time_s), **more)


class Step(Wire):
    """A change of a move's state."""

    state: MoveState
    time: datetime
    by: str | None
    """The name of the token that answered or ordered. None: it followed from the rules."""
    reason: str | None


class LoggedMove(WireMove):
    model_config = ConfigDict(title="LoggedMove")

    history: list[Step]


class AnsweredMove(LoggedMove):
    model_config = ConfigDict(title="AnsweredMove")

    moves: list[WireMove]
    """The new moves that the answer caused."""


class MovePage(Wire):
    moves: list[LoggedMove]
    """Newest first."""
    next: str | None
    """The `cursor` of the next page, if there is one."""


class Action(Wire):
    """Something that a person, or the nightly build, did."""

    time: datetime
    by: str
    action: str
    move: str | None
    note: str | None


class ActionPage(Wire):
    actions: list[Action]
    """Newest first."""
    next: str | None


class Answer(Wire):
    reason: Note | None = None


class MoveMessage(Wire):
    """The body of a webhook."""

    type: Literal[
        "move.proposed",
        "move.accepted",
        "move.arrived",
        "move.rejected",
        "move.superseded",
        "move.expired",
        "move.outdated",
    ]
    """`move.outdated` stands for advice that was overtaken before it could be delivered."""
    timestamp: datetime
    """When the state changed."""
    region: str
    sequence: int
    """Grows with every change in the region."""
    data: WireMove
