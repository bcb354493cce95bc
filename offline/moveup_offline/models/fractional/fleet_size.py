"""The smallest fleet that meets a target: the model solved for one fleet size after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.errors import InputError
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_offline.models.fractional.model import Allocation, Fractional
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.site_rules import limits_of, openings_of, room_of, within_reach
from moveup_offline.solver.feasibility import fewest_units
from moveup_offline.solver.method import Method

Solve = Callable[[Sequence[Period]], Allocation]


def smallest_fleet(
    model: Fractional, target: float, solve: Solve, method: Method
) -> tuple[Allocation, list[str]]:
    """Double each period's fleet until it meets the target, and then bisect. With any warnings."""
    region, room = model.region, _room(model.region)
    _require_attainable(model, target, method)
    too_few, enough = _fewest_allowed(region) - 1, np.full(len(region.periods), room + 1)
    units = np.clip([period.units for period in region.periods], too_few + 1, room)
    tried: dict[tuple[int, ...], Allocation] = {}
    while True:
        if (key := tuple(units.tolist())) not in tried:
            tried[key] = solve(_with_units(region, units))
        found = tried[key]
        met = found.earned >= target
        if met.all() and (units == too_few + 1).all():
            return found, _doubts(tried, found, target)
        if (stuck := ~met & (units == room)).any():
            limit = f"{room} units, which is all that the sites hold"
            raise _unmet(region, target, f"{limit}, earn {found.earned[stuck].min():.2%}")
        too_few = np.where(met, too_few, units)
        # Periods share their sites, so a size that was enough can fail after another has changed.
        enough = np.where(met, units, np.where(enough > units, enough, room + 1))
        units = np.where(enough > room, np.minimum(2 * units, room), (too_few + enough + 1) // 2)


def _with_units(region: Region, units: Ints) -> list[Period]:
    return [replace(p, units=int(own)) for p, own in zip(region.periods, units, strict=True)]


def _room(region: Region) -> int:
    largest = np.sort(room_of(region))[::-1][: region.settings.locate.max_sites]
    return min(int(largest.sum()), MAX_UNITS)


def _fewest_allowed(region: Region) -> Ints:
    """For each period, the units that `locate.cover_all` takes."""
    fewest = np.ones(len(region.periods), int)
    for index, period in enumerate(region.periods if region.settings.locate.cover_all else ()):
        rows = within_reach("locate.cover_all", ResponseCosts.of(region, period).reach)
        solution = fewest_units(rows, room_of(region), limits_of(region))
        fewest[index] = max(round(solution.objective), 1)
    return fewest


def _require_attainable(model: Fractional, target: float, method: Method) -> None:
    """Refuse at once what not even units that are never busy could do."""
    region, openings = model.region, openings_of(model.region)
    if (most := min(1 - costs.nearest / costs.demand.sum() for costs in model.costs)) < target:
        raise _unmet(region, target, f"a free unit at every site earns {most:.2%}")
    if openings and openings.limit < np.inf and not openings.cost.any():
        units = min(int(openings.limit), _room(region))
        idle = [replace(period, units=units, busy_fraction=0) for period in region.periods]
        if (most := 1 - model.solve(idle, method).solution.bound) < target:
            raise _unmet(region, target, f"with {openings.name}, no fleet earns over {most:.2%}")


def _unmet(region: Region, target: float, cause: str) -> InputError:
    measure = region.settings.fractional.measure
    return InputError(f"fractional.target, {target:.2%} {measure}, cannot be met: {cause}")


def _doubts(
    tried: dict[tuple[int, ...], Allocation], found: Allocation, target: float
) -> list[str]:
    """A smaller fleet is ruled out only if its bound misses the target too."""
    for units, each in tried.items():
        slack = each.solution.objective - each.solution.bound
        fewer = np.less(units, [period.units for period in found.periods])
        if (fewer & (each.earned + slack >= target)).any():
            return ["a smaller fleet may meet the target; lower locate.gap, or allow more time"]
    return []
