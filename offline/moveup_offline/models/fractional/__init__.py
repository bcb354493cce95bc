"""MEXCLP with fractional coverage: the model, its busy fraction, and the size of its fleet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_offline.models.fractional.busy_fraction import (
    OVERLOADED,
    disagreement,
    solve_until_agreed,
)
from moveup_offline.models.fractional.fleet_size import smallest_fleet
from moveup_offline.models.fractional.model import Allocation, Fractional
from moveup_offline.models.plans import plan_of, with_coverage
from moveup_offline.models.site_rules import unused
from moveup_offline.solver.method import Method
from moveup_offline.solver.stopping import Clock

_NOTICEABLE = 0.001


def fractional_mexclp(region: Region, method: Method) -> Plan:
    settings, clock = region.settings.fractional, Clock()
    model, searching = Fractional(region), replace(method, export=None)

    def solve(periods: Sequence[Period]) -> Allocation:
        if settings.iterate_busy_fraction:
            return solve_until_agreed(model, periods, searching)
        return model.solve(periods, searching)

    warnings = unused(region, "relocation_cost")
    if settings.target is not None:
        found, doubts = smallest_fleet(model, settings.target, solve, searching)
        warnings += doubts
    else:
        region.require_room()
        found = solve(region.periods)
    if settings.iterate_busy_fraction:
        warnings += _about_the_workload(region, found)
    if method.export:
        model.write(found.periods, method)
    return _plan(region, found, clock.spent_s, warnings)


def _about_the_workload(region: Region, found: Allocation) -> list[str]:
    for period in found.periods:
        if period.busy_fraction >= OVERLOADED:
            when = f" in period {period.name}" if len(found.periods) > 1 else ""
            raise InputError(f"{period.units} units cannot keep up with calls.per_hour{when}")
    if (off := disagreement(region, found)) > _NOTICEABLE:
        return [f"the busy fraction did not settle: the plan leads to one that is {off:.3f} off"]
    return []


def _plan(region: Region, found: Allocation, seconds: float, warnings: list[str]) -> Plan:
    plan = plan_of(region, "fractional-mexclp", found.solution, found.most)
    settings, shares = region.settings.fractional, [period.call_share for period in found.periods]
    plan = with_coverage(plan, region, found.periods, found.solution.x, settings)
    figures = dict(plan.figures)
    figures.setdefault(f"expected_{settings.measure}", float(np.dot(shares, found.earned)))
    figures["units"] = float(max(period.units for period in found.periods))
    for period in found.periods:
        suffix = f"_{period.name}" if len(found.periods) > 1 else ""
        figures[f"busy_fraction{suffix}"] = period.busy_fraction
    update = {"figures": figures, "warnings": plan.warnings + warnings, "seconds": seconds}
    return plan.model_copy(update=update)
