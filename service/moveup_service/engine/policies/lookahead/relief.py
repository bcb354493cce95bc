"""Where and when the busy units may come free, judged by their statuses and their age."""

from collections.abc import Sequence

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.events import Status
from moveup_contracts.spread import multiples
from moveup_service.engine.fleet import Fleet
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap

_TO_SCENE_S = 400
_EARLY_TRUST = 0.5
"""Until a unit has left the scene, both where and when it comes free are guesses."""
_MINUTES = 180  # into a stay, for which its rest is worked out


class Relief:
    def __init__(self, region_map: RegionMap) -> None:
        region, self._longest_s = region_map.region, region_map.longest_s
        calls, nodes = region.settings.calls, np.arange(len(region.travel.lat))
        self._on_scene = _remaining(calls.on_scene_s, calls.on_scene_spread)
        self._handover = _remaining(calls.handover_s, calls.handover_spread)
        self._carried = calls.transport_fraction
        self._hospital, self._carry_s = nodes.tolist(), [0.0] * len(nodes)
        if len(region.hospitals):
            drive_s = region.travel.between(nodes, region.hospitals.node)
            self._hospital = region.hospitals.node[drive_s.argmin(axis=1)].tolist()
            self._carry_s = (drive_s.min(axis=1) * region.settings.travel.transport_factor).tolist()

    def expected(self, fleet: Fleet, now_s: float, first_spots: list[int]) -> Floats:
        """As [way in which a unit may come free, (spot, earliest_s, mean_s, chance)]."""
        cells: list[float] = []
        wait_s, handover_s = self._handover[0]
        for unit in fleet.units.values():
            if unit.free or (node := unit.route.node) == NOWHERE:
                continue
            # A status this old is more likely a lost event than a unit that is about to come free.
            if (age_s := now_s - unit.since_s) >= self._longest_s[unit.status]:
                continue
            status, first, carry_s = unit.status, first_spots[unit.unit_class], self._carry_s[node]
            here, hospital = first + node, first + self._hospital[node]
            minutes = min(max(int(age_s) // 60, 0), _MINUTES)
            if status is Status.AT_HOSPITAL:
                cells += here, *self._handover[minutes], 1
            elif status is Status.TRANSPORTING:
                left_s = carry_s - (now_s - max(unit.since_s, unit.fix_s))
                cells += hospital, max(left_s, 0) + wait_s, handover_s, 1
            elif status is Status.ON_SCENE or status is Status.DISPATCHED:
                there_s, scene_s = self._on_scene[minutes if status is Status.ON_SCENE else 0]
                there_s += _TO_SCENE_S if status is Status.DISPATCHED else 0
                cells += here, there_s, scene_s, _EARLY_TRUST * (1 - self._carried)
                earliest_s = there_s + carry_s + scene_s / 2 + wait_s
                cells += (
                    hospital,
                    earliest_s,
                    handover_s + scene_s / 2,
                    _EARLY_TRUST * self._carried,
                )
        return np.array(cells, float).reshape(-1, 4)


def _remaining(mean_s: float, spread: Sequence[float]) -> list[tuple[float, float]]:
    """After each minute of a stay, the rest as a certain wait and then an exponential one.

    The two have the mean and the deviation of what is left. Without a spread a stay is exponential.
    """
    passed_s = 60 * np.arange(_MINUTES + 1)[:, None]
    if not spread:
        return [(0, max(mean_s, 1))] * len(passed_s)
    left_s = np.ma.masked_less_equal(
        mean_s * multiples(spread, np.linspace(0, 1, 201)) - passed_s, 0
    )
    rest_s = left_s.mean(axis=1).filled(0).clip(mean_s / 5 + 1)
    random_s = left_s.std(axis=1).filled(0).clip(mean_s / 5 + 1, rest_s)
    return list(zip((rest_s - random_s).tolist(), random_s.tolist(), strict=True))
