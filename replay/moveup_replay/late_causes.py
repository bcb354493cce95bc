"""Why a call was late, and so what would cure it."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_replay.call_standards import CallStandards
from moveup_replay.records import Records

ON_TIME = -1


class Cause(NamedTuple):
    title: str
    cure: str


CAUSES = {
    "out_of_reach": Cause("Out of reach from any site", "A new site"),
    "no_unit_free": Cause("No suitable unit free", "More units, or shorter jobs"),
    "badly_placed": Cause("A unit free, but too far away", "Moves"),
    "slow": Cause("Slow handling or driving", "Quicker handling, or a nearer unit"),
}
"""A late call has the first that applies."""


def late_causes(standards: CallStandards, records: Records) -> Ints:
    """An index into `CAUSES` as [call], or `ON_TIME`."""
    # A wait is no cause where it is off the clock, or the call would have been late without it.
    wait_s = records.wait_s * (standards.region.standard.clock_start == "call")
    in_reach = standards.on_time(records.expected_s)
    slow_anyway = in_reach & ~standards.on_time(records.response_s - wait_s)
    applies = [
        standards.on_time(records.response_s),
        ~standards.on_time(records.best_s) & ~in_reach,
        (records.wait_s > 0) & ~slow_anyway,
        ~in_reach,
    ]
    return np.select(applies, [ON_TIME, 0, 1, 2], 3)


def counted(causes: Ints) -> dict[str, int]:
    return {name: int((causes == at).sum()) for at, name in enumerate(CAUSES)}
