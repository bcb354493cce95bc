"""Where and when the busy units may come free, judged by their statuses alone."""

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.events import Status
from moveup_contracts.region import Region
from moveup_service.engine.fleet import Fleet
from moveup_service.engine.motion import NOWHERE

_TO_SCENE_S = 400
_EARLY_TRUST = 0.5
"""Until a unit has left the scene, both where and when it comes free are guesses."""
_STUCK_S = 3 * 3_600
"""A status this old is more likely a lost event than a unit that is about to come free."""


class Relief:
    def __init__(self, region: Region) -> None:
        calls, nodes = region.settings.calls, np.arange(len(region.travel.lat))
        self._on_scene_s, self._handover_s = max(calls.on_scene_s, 1), max(calls.handover_s, 1)
        self._carried = calls.transport_fraction
        self._hospital, self._carry_s = nodes.tolist(), [0.0] * len(nodes)
        if len(region.hospitals):
            drive_s = region.travel.between(nodes, region.hospitals.node)
            self._hospital = region.hospitals.node[drive_s.argmin(axis=1)].tolist()
            self._carry_s = (drive_s.min(axis=1) * region.settings.travel.transport_factor).tolist()

    def expected(self, fleet: Fleet, now_s: float, first_spots: list[int]) -> Floats:
        """As [way in which a unit may come free, (spot, earliest_s, mean_s, chance)]."""
        cells: list[float] = []
        on_scene_s, handover_s = self._on_scene_s, self._handover_s
        for unit in fleet.units.values():
            if unit.free or (node := unit.route.node) == NOWHERE or now_s - unit.since_s > _STUCK_S:
                continue
            status, hospital, carry_s = unit.status, self._hospital[node], self._carry_s[node]
            first = first_spots[unit.unit_class]
            node, hospital = first + node, first + hospital
            if status is Status.AT_HOSPITAL:
                cells += node, 0, handover_s, 1
            elif status is Status.TRANSPORTING:
                left_s = carry_s - (now_s - max(unit.since_s, unit.fix_s))
                cells += hospital, max(left_s, 0), handover_s, 1
            elif status is Status.ON_SCENE or status is Status.DISPATCHED:
                there_s = _TO_SCENE_S if status is Status.DISPATCHED else 0
                cells += node, there_s, on_scene_s, _EARLY_TRUST * (1 - self._carried)
                earliest_s, mean_s = there_s + carry_s + on_scene_s / 2, handover_s + on_scene_s / 2
                cells += hospital, earliest_s, mean_s, _EARLY_TRUST * self._carried
        return np.array(cells, float).reshape(-1, 4)
