"""The chance that a call is late, given where the free units are when it comes.

Averaging that over the places where the call might have been has the same mean as counting late
calls, and far less noise, so a short replay can tell two policies apart.
"""

import numpy as np
from scipy.special import ndtr

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Period, Region
from moveup_contracts.trace import Trace
from moveup_replay.simulator import Start
from moveup_service.engine import trip_s, unit_sent

_SCENES = 48
_BLOCK = 512


class Risk:
    """Give `watch` to a simulator, and ask for the `mean` when it has run."""

    def __init__(self, region: Region, trace: Trace) -> None:
        self._region, self._trace = region, trace
        self._starts: list[Start] = []  # of each free unit, call after call
        self._free = np.zeros(len(trace), int)

    def watch(self, call: int, starts: list[Start]) -> None:
        self._starts += starts
        self._free[call] = len(starts)

    def mean(self) -> float:
        """A call that found no unit free counts as late."""
        trace, rng = self._trace, np.random.default_rng(0)
        starts, first = (
            np.array(self._starts, int).reshape(-1, 2),
            np.cumsum(self._free) - self._free,
        )
        period_of, on_time = self._region.calendar.values(trace.time_s), 0.0
        for index, period in enumerate(self._region.periods):
            calls = np.flatnonzero(period_of == index)
            for block in np.array_split(calls, len(calls) // _BLOCK + 1):
                scenes = trace.zone[rng.choice(calls, (len(block), _SCENES))]
                if (free := self._free[block]).any():
                    # [call, unit]. Repeating a call's last unit fills its row and changes nothing.
                    units = first[block, None] + np.minimum(
                        np.arange(free.max()), free[:, None] - 1
                    )
                    chance = self._on_time(period, starts[units[free > 0]], scenes[free > 0])
                    on_time += chance.mean(axis=1).sum()
        return 1 - on_time / len(trace)

    def _on_time(self, period: Period, starts: Ints, scenes: Ints) -> Floats:
        """As [call, scene], for the unit that would be sent."""
        settings, nodes, parked = self._region.settings, starts[..., 0], starts[..., 1]
        drive_s = period.travel.matrix_s[nodes[:, None], scenes[..., None]] * period.travel_factor
        priority = self._region.priorities[0]
        sent = unit_sent(priority, np.zeros(1, int), trip_s(priority, parked[:, None] > 0, drive_s))
        drive_s = np.take_along_axis(drive_s, sent[..., None], axis=2)[..., 0]
        limits_s = np.array([self._region.standard.drive_limit_s(each) for each in (False, True)])
        left_s = limits_s[np.take_along_axis(parked, sent, axis=1), scenes]
        if not (noise := settings.travel.noise):
            return (drive_s <= left_s).astype(float)
        slack = np.log(np.maximum(left_s, 1e-9) / np.maximum(drive_s, 1e-12))
        return ndtr(slack / noise + noise / 2)
