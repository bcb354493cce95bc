"""The four indicators of a set of open sites, over seeded scenarios.

A scenario draws one response time for each zone, from its nearest open site. Every plan meets the
same luck, so plans that open the same sites score the same.
"""

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.models.stations import Stations

INDICATORS = ("response_s", "quality", "survival", "coverage")
_DRAWS_AT_ONCE = 200_000


def indicators(stations: Stations, opened: Bools, seed: int, progress: Progress = quiet) -> Floats:
    """For `opened[plan, site]`, the means over the zones by demand: [plan, scenario, indicator]."""
    scenarios, zones = stations.region.settings.compare.scenarios, len(stations.demand)
    distinct, which = np.unique(opened, axis=0, return_inverse=True)
    drives_s = [stations.responses.drive_s[own].min(axis=0) for own in distinct]
    scores = np.empty((len(distinct), scenarios, len(INDICATORS)))
    rng, step = np.random.default_rng([seed, 4]), max(_DRAWS_AT_ONCE // zones, 1)
    for first in range(0, scenarios, step):
        luck = rng.standard_normal((min(step, scenarios - first), 2, zones))
        for plan, drive_s in enumerate(drives_s):
            scores[plan, first : first + step] = _means(stations, drive_s, luck)
        progress("Drawing scenarios", (first + len(luck)) / scenarios)
    return scores[which.ravel()]


def _means(stations: Stations, drive_s: Floats, luck: Floats) -> Floats:
    """Each priority is judged by its own standard, and counts by its calls."""
    penalties = "quality", stations.region.settings.compare.survival, "coverage"
    responses, means = stations.responses, []
    for own, calls, routed in zip(
        responses.random, responses.demand, stations.routed_demand, strict=True
    ):
        response_s = own.sample_s(drive_s, luck[:, 0], luck[:, 1])
        response_s[:, drive_s >= NO_ROUTE_S] = NO_ROUTE_S
        worth = [(1 - own.known(name, response_s)) @ calls for name in penalties]
        means.append(np.column_stack([response_s @ routed, *worth]))
    return np.sum(means, axis=0)
