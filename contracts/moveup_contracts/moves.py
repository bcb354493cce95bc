"""Advice that a unit should go to a site, and what can become of it."""

from enum import StrEnum
from typing import NamedTuple


class MoveKind(StrEnum):
    RETURN = "return"  # the unit had no site, as after a call
    RELOCATION = "relocation"  # its site changes, parked or driving


class MoveState(StrEnum):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    ARRIVED = "arrived"
    REJECTED = "rejected"
    SUPERSEDED = "superseded"
    EXPIRED = "expired"


PROPOSED, ACCEPTED = MoveState.PROPOSED, MoveState.ACCEPTED
"""The open states. A name is several times quicker to look up than a member."""

NEXT_STATES: dict[MoveState, frozenset[MoveState]] = {
    MoveState.PROPOSED: frozenset(MoveState) - {MoveState.PROPOSED},
    MoveState.ACCEPTED: frozenset({MoveState.ARRIVED, MoveState.REJECTED, MoveState.SUPERSEDED}),
}
"""Every legal change. A state that is no key here is closed."""


class Move(NamedTuple):
    """A move as it stood at one moment. Times are epoch seconds."""

    id: str
    unit: str
    site: str
    kind: MoveKind
    state: MoveState
    drive_s: float
    time_s: float  # when it was proposed
    from_site: str | None = None  # its site, leaving aside advice that was never answered
    above_threshold: bool = False  # a trip home, which the MEXPREP paper does not count
    reason: str = ""
    coverage_before: float | None = None  # expected, once every unit is at its site
    coverage_after: float | None = None
    gain: float | None = None  # in expected coverage, as the policy values it
