"""What happened in a replay. Scores and reports read only this."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.moves import Move, MoveKind


class MoveRecord(NamedTuple):
    time_s: float
    unit: str
    site: str
    kind: MoveKind
    drive_s: float
    above_threshold: bool
    followed: bool

    @classmethod
    def of(cls, move: Move, time_s: float, drive_s: float, followed: bool) -> "MoveRecord":
        return cls(time_s, move.unit, move.site, move.kind, drive_s, move.above_threshold, followed)


def _unrecorded() -> Any:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Records:
    response_s: Floats  # [call], on the clock of its standard
    wait_s: Floats  # [call], in the queue
    unit: Ints  # [call], an index into `units`
    moves: list[MoveRecord]
    units: tuple[str, ...]
    duty_s: Floats  # [unit]
    busy_s: Floats  # [unit]
    empty_s: Floats  # [unit], driven without a call
    unit_class: tuple[str, ...] = ()  # [unit]
    # The rest are [call].
    handling_s: Floats = field(default_factory=_unrecorded)  # until it was ready for a unit
    chute_s: Floats = field(default_factory=_unrecorded)
    drive_s: Floats = field(default_factory=_unrecorded)
    start_site: Ints = field(default_factory=_unrecorded)  # -1: not parked at one
    start_lat: Floats = field(default_factory=_unrecorded)
    start_lon: Floats = field(default_factory=_unrecorded)
    expected_s: Floats = field(default_factory=_unrecorded)
    """On the clock: of that unit, with no luck and no wait."""
    best_s: Floats = field(default_factory=_unrecorded)
    """Likewise, of a unit parked at the best site."""
