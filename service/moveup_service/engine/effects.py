"""What one command has done and what it calls for, gathered until the engine takes it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from moveup_contracts.moves import Move


class Outcome(NamedTuple):
    level: int  # free units
    moves: list[Move]  # the new ones
    changes: list[Move]  # every state that a move took, in order, new moves included
    warnings: list[str]
    units: set[str]  # those that changed, or were forgotten


@dataclass(slots=True)
class Effects:
    moves: list[Move] = field(default_factory=list)
    changes: list[Move] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    units: set[str] = field(default_factory=set)
    unsettled: bool = False  # the free units or their sites changed
    homes_stale: bool = False

    def taken(self, level: int) -> Outcome:
        """Start afresh for the next command."""
        outcome = Outcome(level, self.moves, self.changes, self.warnings, self.units)
        self.moves, self.changes, self.warnings, self.units = [], [], [], set()
        self.unsettled = self.homes_stale = False
        return outcome
