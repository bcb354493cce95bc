"""The calls that wait for a unit. One that may have none of the free units holds up no other."""

from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.urgency import by_urgency
from moveup_replay.missions import Mission
from moveup_service.engine import must_wait


class WaitingCalls:
    def __init__(self, region: Region, trace: Trace) -> None:
        self._priorities, self._rank = region.priorities, _ranks(region, trace)
        self._queues: list[list[tuple[int, float, Mission]]] = [[] for _ in region.priorities]
        self.count = 0

    def add(self, mission: Mission) -> None:
        entry = self._rank.item(mission.call), mission.ready_s, mission
        heappush(self._queues[mission.priority], entry)
        self.count += 1

    def take(self, classes: Sequence[int]) -> Mission | None:
        """The most urgent call that may have one of the free units, whose classes these are."""
        for priority, queue in zip(self._priorities, self._queues, strict=True):
            if queue and not must_wait(priority, classes):
                self.count -= 1
                return heappop(queue)[-1]
        return None

    def first(self) -> Mission:
        return next(queue[0][-1] for queue in self._queues if queue)


def _ranks(region: Region, trace: Trace) -> Ints:
    """Where a region defines no priorities, the trace's codes still say who goes first."""
    if region.settings.priorities:
        return np.zeros(len(trace), int)
    stated = region.settings.calls.priorities
    others = by_urgency(set(trace.priority) - set(stated))
    rank = {priority: place for place, priority in enumerate([*stated, *others])}
    return np.array([rank[priority] for priority in trace.priority])
