"""A solution as a plan in the region's terms, with its warnings."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.notes import some
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Period, Region
from moveup_offline.models.site_rules import chosen, reach
from moveup_offline.solver.stopping import Solution


def expected_coverage(period: Period, covers: Bools, x: Ints) -> Floats:
    """The share of calls with a free unit within reach, for placements given as [..., site]."""
    return (1 - period.busy_fraction ** (x.astype(float) @ covers)) @ period.demand


def unreached(region: Region) -> list[str]:
    """Warnings that name the zones that no site reaches in time."""
    periods_of: dict[tuple[int, ...], list[Period]] = {}
    for period in region.periods:
        if zones := tuple(np.flatnonzero(~reach(region, period).any(axis=0)).tolist()):
            periods_of.setdefault(zones, []).append(period)
    warnings = []
    for zones, periods in periods_of.items():
        names = some([region.zones.ids[zone] for zone in zones], 10)
        when = f" in {', '.join(p.name for p in periods)}" * (len(periods) < len(region.periods))
        share = np.mean([period.demand[list(zones)].sum() for period in periods])
        count = "1 zone" if len(zones) == 1 else f"{len(zones)} zones"
        warnings.append(f"no site reaches {count} in time{when} ({share:.2%} of calls): {names}")
    return warnings


def stopped_early(what: str, solution: Solution, section: str) -> list[str]:
    """A warning, if the time limit of that section of the settings ended the solve."""
    if solution.status != "time_limit":
        return []
    return [
        f"{what} is not proven optimal: {section}.time_limit_s stopped the search "
        f"at a gap of {solution.gap:.3%}"
    ]


def plan_of(region: Region, model: str, solution: Solution, most: float | None = None) -> Plan:
    """The plan of a solution with a level per period, or one for them all.

    For a model that maximises, `most` is its objective at a cost of 0.
    """
    sites = region.sites.ids
    x = np.broadcast_to(solution.x, (len(region.periods), len(sites)))
    periods = [
        PlanPeriod(
            name=period.name,
            sites={sites[site]: int(own[site]) for site in np.flatnonzero(own)},
            expected_coverage=float(expected_coverage(period, reach(region, period), own)),
        )
        for period, own in zip(region.periods, x, strict=True)
    ]
    fixed = chosen(region, region.settings.locate.fixed_sites, "locate.fixed_sites")
    shares = [period.call_share for period in region.periods]
    return Plan(
        region=region.settings.name,
        model=model,
        objective=solution.objective if most is None else most - solution.objective,
        bound=solution.bound if most is None else most - solution.bound,
        gap=solution.gap,
        status=solution.status,
        seconds=solution.seconds,
        periods=periods,
        open_sites=[sites[site] for site in np.flatnonzero(x.any(axis=0) | fixed)],
        figures={"expected_coverage": np.dot(shares, [p.expected_coverage or 0 for p in periods])},
        warnings=unreached(region) + stopped_early("the plan", solution, "locate"),
    )
