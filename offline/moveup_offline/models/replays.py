"""Calls and a simulator, for the models that need them. This part of moveup has neither."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace

Simulate = Callable[[Tables, Trace], Floats]
"""Each call's response time, when every unit returns to its home site."""


@dataclass(frozen=True)
class Replays:
    given: Trace | None
    generate: Callable[[int], Trace]  # that many calls
    simulator: Callable[[Region], Simulate]
    seed: int = 0

    def calls(self, by_default: int) -> Trace:
        return self.generate(by_default) if self.given is None else self.given


def without_homes(region: Region) -> Region:
    """A home in the roster would go before the one that is on trial."""
    return replace(region, roster=tuple(replace(crew, home=None) for crew in region.roster))


def late_by_s(region: Region, calls: Trace, response_s: Floats) -> Floats:
    """Each call by its own standard."""
    each = [own.standard.late_by_s(response_s, calls.zone) for own in region.priorities]
    return np.array(each)[region.priorities_of(calls.priority), np.arange(len(calls))]
