"""When units are taken out of service: to clean, restock, refuel or eat."""

from collections.abc import Iterator

import numpy as np

from moveup_contracts.region import Region
from moveup_contracts.week import WEEK_S, local_hours


def interruptions(
    region: Region, units: int, start_s: float, seed: int
) -> Iterator[tuple[float, int]]:
    """Times, each with a unit. It is a Poisson process, which only a free unit heeds, at the rate
    that puts `fleet.out_of_service` of the time between calls into such spells."""
    fleet, rng = region.settings.fleet, np.random.default_rng([seed, 5])
    share = np.resize(fleet.out_of_service, 24)
    per_s = share / (1 - share) / fleet.out_of_service_s
    while most := per_s.max():
        count = rng.poisson(most * units * WEEK_S) + 1
        time_s = start_s + WEEK_S * np.sort(rng.random(count))
        middle = local_hours(time_s + fleet.out_of_service_s / 2, region.settings.time_zone)
        kept = rng.random(count) * most < per_s[middle]
        yield from zip(
            time_s[kept].tolist(), rng.integers(units, size=kept.sum()).tolist(), strict=True
        )
        start_s += WEEK_S
