"""All that the engine remembers. Sites and nodes are indices, and times are epoch seconds."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import inf
from typing import NamedTuple

from moveup_contracts.events import Status
from moveup_contracts.moves import Move
from moveup_contracts.priorities import UNCLASSED
from moveup_service.engine.motion import NOWHERE, Route


class Traits(NamedTuple):
    free: bool
    on_duty: bool


# Any status may follow any other, since real feeds skip some.
STATUSES = {
    Status.AVAILABLE: Traits(free=True, on_duty=True),
    Status.DISPATCHED: Traits(free=False, on_duty=True),
    Status.ON_SCENE: Traits(free=False, on_duty=True),
    Status.TRANSPORTING: Traits(free=False, on_duty=True),
    Status.AT_HOSPITAL: Traits(free=False, on_duty=True),
    Status.ON_BREAK: Traits(free=False, on_duty=True),
    Status.OUT_OF_SERVICE: Traits(free=False, on_duty=False),
    Status.OFF_DUTY: Traits(free=False, on_duty=False),
}


class Stall(StrEnum):
    """Why a free unit is not counted on to get to its site. The values are kinds of alert."""

    NOT_SET_OFF = "not_set_off"
    AWAY_FROM_SITE = "away_from_site"


class Checkpoint(NamedTuple):
    """Where a unit that is not at its site was when it last made headway."""

    lat: float
    lon: float
    time_s: float
    ordered: bool  # it was told to set off then, and has not been seen to


class Motive(NamedTuple):
    """What a move's reason is made from."""

    purpose: str = "coverage"  # as that of `Postings`
    area: str = ""  # whose floor it holds


@dataclass(slots=True, eq=False)
class Unit:
    id: str
    status: Status = Status.OFF_DUTY
    free: bool = False
    on_duty: bool = False
    heard_s: float = -inf  # when its last event came
    silent: bool = False  # it is `available`, but does not count
    status_s: float = -inf  # of the latest report
    since_s: float = -inf  # when it took this status
    lat: float | None = None  # of the last fix
    lon: float | None = None
    fix_s: float = -inf
    route: Route = Route(NOWHERE)  # noqa: RUF009 (immutable)
    stood_s: float = -inf  # when it was freed, or last seen in another zone
    posted_s: float = -inf  # of the latest event that named its site
    told_site: int = NOWHERE  # the site that it named
    early_s: float = -inf  # when that changed, if the unit has been busy since
    left_site: int = NOWHERE  # where it was parked, if it has had no more than a break or a cancel
    checkpoint: Checkpoint | None = None
    stall: Stall | None = None
    stalled_s: float = -inf  # when it stalled, or stopped counting
    move: Move | None = None  # the open one
    due_s: float = -inf  # no later than the end of its move or its hold
    fallback: Route = Route(NOWHERE)  # noqa: RUF009 (its route if the open move is not followed)
    motive: Motive = Motive()  # noqa: RUF009 (of the open move)
    home: int = NOWHERE
    own_home: bool = False  # stated by the agency, and not given out by the engine
    held_until_s: float = -inf
    moved_s: float = -inf  # of its last move that was not turned down
    moved_before_s: float = -inf
    shift_start_s: float = -inf
    shift_end_s: float = inf
    shift_moves: int = 0  # relocations
    stated_class: str = ""  # by the latest event that gave one
    unit_class: int = UNCLASSED  # that one or the roster's, as an index into the region's


@dataclass(slots=True, eq=False)
class Fleet:
    units: dict[str, Unit] = field(default_factory=dict)  # in order of id
    clock_s: float = -inf
    moves_made: int = 0
    credit: float = 0.0  # relocations that the budget has earned, and that are not spent
    drive_credit_s: float = 0.0  # likewise for empty driving
    on_duty: int = 0

    def join(self, unit: Unit) -> Unit:
        """Add or replace a unit. Ties go by id, whatever the order in which units were heard of."""
        self.units = dict(sorted({**self.units, unit.id: unit}.items()))
        return unit

    def leave(self, unit_id: str) -> None:
        if unit := self.units.pop(unit_id, None):
            self.on_duty -= unit.on_duty

    def available(self) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.free]
