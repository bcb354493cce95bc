"""The roster that an export shows, as units.csv holds it."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.roster import Crew
from moveup_offline.estimate.fleet.activity import Activity
from moveup_offline.estimate.fleet.shifts import as_shifts


def homes_with_room(region: Region, activity: Activity, has_home: Bools, scores: Floats) -> Ints:
    """Each unit's likeliest site that is not full when it works, or -1. The surest choose first."""
    weekly, home = activity.duties.weekly, np.full(len(has_home), -1)
    taken = np.zeros((len(region.sites), weekly.shape[1]), int)
    for unit in np.argsort(np.median(scores, axis=1) - scores.max(axis=1), kind="stable"):
        room = taken[:, weekly[unit]].max(axis=1, initial=0) < region.sites.capacity
        if has_home[unit] and room.any():
            home[unit] = np.where(room, scores[unit], -np.inf).argmax()
            taken[home[unit]] += weekly[unit]
    return home


def roster_of(region: Region, activity: Activity, home: Ints) -> tuple[Crew, ...]:
    sites, classes = [*region.sites.ids, None], region.classes
    crews = zip(activity.names, home, activity.duties.weekly, activity.classes, strict=True)
    return tuple(
        Crew(name, sites[site], as_shifts(on), classes[region.class_of(unit_class)])
        for name, site, on, unit_class in sorted(crews, key=lambda crew: crew[0])
        if on.any()
    )
