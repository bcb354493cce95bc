"""The chance that a call is late, given where the free units are when it comes.

Averaging that over the places and priorities that the call might have had has the same mean as
counting late calls, and far less noise, so a short replay can tell two policies apart.
"""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.priorities import Priority
from moveup_contracts.region import Period, Region
from moveup_contracts.trace import Trace
from moveup_replay.simulator import Start
from moveup_service.engine import must_wait, trip_s, unit_sent

_SCENES = 48
_BLOCK = 512


class Risk:
    """Give `watch` to a simulator, and ask for the `mean` when it has run."""

    def __init__(self, region: Region, trace: Trace) -> None:
        self._region, self._trace = region, trace
        self._starts: list[Start] = []  # of each free unit, call after call
        self._free = np.zeros(len(trace), int)
        self._waits = np.ones((len(trace), len(region.priorities)), bool)

    def watch(self, call: int, starts: list[Start]) -> None:
        self._starts += starts
        self._free[call], classes = len(starts), [start[-1] for start in starts]
        self._waits[call] = [must_wait(each, classes) for each in self._region.priorities]

    def mean(self) -> float:
        """Of all calls, each by its priority's weight."""
        region = self._region
        shares = sum(each.call_share * each.priority_demand.sum(axis=1) for each in region.periods)
        weights = shares * np.array([priority.weight for priority in region.priorities])
        return float(np.average(self.by_priority(), weights=weights))

    def by_priority(self) -> Floats:
        """A call that would have to wait counts as late."""
        region, trace, rng = self._region, self._trace, np.random.default_rng(0)
        starts, first = np.array(self._starts, int), np.cumsum(self._free) - self._free
        period_of = region.calendar.values(trace.time_s)
        on_time, total = np.zeros((2, len(region.priorities)))
        for at, period in enumerate(region.periods):
            calls = np.flatnonzero(period_of == at)
            for index, priority in enumerate(region.priorities if len(calls) else ()):
                mix = period.priority_mix[index, trace.zone[calls]]
                total[index] += mix.sum()
                served = calls[~self._waits[calls, index]]
                for block in np.split(served, range(_BLOCK, len(served), _BLOCK)):
                    scenes = trace.zone[rng.choice(calls, (len(block), _SCENES), p=mix / mix.sum())]
                    # [call, unit]. Repeating a call's last unit fills its row and changes nothing.
                    free = self._free[block, None]
                    units = first[block, None] + np.minimum(
                        np.arange(free.max(initial=0)), free - 1
                    )
                    if len(block):
                        chance = _on_time(period, priority, starts[units], scenes)
                        on_time[index] += mix.mean() * chance.mean(axis=1).sum()
        return 1 - on_time / np.maximum(total, 1e-300)


def _on_time(period: Period, priority: Priority, starts: Ints, scenes: Ints) -> Floats:
    """As [call, scene], for the unit that would be sent."""
    nodes, parked, classes = np.moveaxis(starts[:, None], -1, 0)  # [call, 1, unit]
    drive_s = period.travel.matrix_s[nodes, scenes[..., None]] * period.travel_factor
    sent = unit_sent(priority, classes, trip_s(priority, parked > 0, drive_s))[..., None]
    drive_s, parked = (np.take_along_axis(each, sent, axis=2)[..., 0] for each in (drive_s, parked))
    chance = priority.standard.chance
    return np.where(parked, chance(drive_s, True, scenes), chance(drive_s, False, scenes))
