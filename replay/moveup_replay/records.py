"""What happened in a replay. Scores and reports read only this."""

from dataclasses import dataclass
from typing import NamedTuple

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


@dataclass(frozen=True, eq=False)
class Records:
    response_s: Floats  # [call]
    wait_s: Floats  # [call], in the queue
    unit: Ints  # [call], an index into `units`
    moves: list[MoveRecord]
    units: tuple[str, ...]
    duty_s: Floats  # [unit]
    busy_s: Floats  # [unit]
    empty_s: Floats  # [unit], driven without a call
