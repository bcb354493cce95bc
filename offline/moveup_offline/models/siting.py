"""What the models share: a region's rules in the kernel's terms, and plans in the region's."""

from collections.abc import Iterable, Sequence

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Period, Region
from moveup_offline.solver import Bounds, Limits, Openings, Rows, Solution

_NAMED_ZONES = 10


def chosen(region: Region, ids: Iterable[str], setting: str) -> Bools:
    """The sites that a setting names, as [site]."""
    sites, mask = region.sites, np.zeros(len(region.sites), bool)
    for site in ids:
        if site not in sites.index:
            raise InputError(f"setting {setting}: {unknown('site', site, sites.ids)}")
        mask[sites.index[site]] = True
    return mask


def counted(region: Region, ids: Sequence[str]) -> Ints:
    """The units at each site, from a list with a site per unit. Unknown sites are left out."""
    index = region.sites.index
    known = np.array([index[site] for site in ids if site in index], int)
    return np.bincount(known, minlength=len(index))


def listed(region: Region, x: Ints) -> list[str]:
    """A site's id for each of its units."""
    return [region.sites.ids[site] for site in np.repeat(np.arange(len(x)), x)]


def capacities(region: Region) -> Bounds:
    return Bounds("the capacities in sites.csv", upper=region.sites.capacity)


def openings_of(region: Region) -> Openings | None:
    """The costs and limit of `[locate]`, or None if every site is free to use."""
    locate, own = region.settings.locate, region.sites.opening_cost
    cost = np.where(np.isnan(own), locate.opening_cost, own)
    fixed = chosen(region, locate.fixed_sites, "locate.fixed_sites")
    limit = locate.max_sites if locate.max_sites and locate.max_sites < len(cost) else np.inf
    name = f"at most {locate.max_sites} open sites (locate.max_sites)"
    if fixed.any():
        name += f", with {fixed.sum()} fixed (locate.fixed_sites)"
    return Openings(cost, limit, fixed, name) if cost.any() or limit < np.inf else None


def limits_of(region: Region) -> Limits:
    return Limits(region.settings.locate.gap, region.settings.locate.time_limit_s)


def reach(region: Region, period: Period) -> Bools:
    """Whether a parked unit is on time, as [site, zone]."""
    return in_time(region, region.response_s(period))


def in_time(region: Region, response_s: Floats) -> Bools:
    """A site that holds no unit reaches no zone."""
    holds_any = region.sites.capacity[:, None] > 0
    return (response_s <= region.settings.response.threshold_s) & holds_any


def within_reach(name: str, covers: Bools) -> Rows:
    """A unit within reach of each zone that has a site within reach."""
    return Rows(name, np.unique(covers.T[covers.any(axis=0)], axis=0).astype(float), lower=1)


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
        names = ", ".join(region.zones.ids[zone] for zone in zones[:_NAMED_ZONES])
        if len(zones) > _NAMED_ZONES:
            names += f" and {len(zones) - _NAMED_ZONES} more"
        when = "" if len(periods) == len(region.periods) else f" in {_names(periods)}"
        share = np.mean([period.demand[list(zones)].sum() for period in periods])
        count = "1 zone" if len(zones) == 1 else f"{len(zones)} zones"
        warnings.append(f"no site reaches {count} in time{when} ({share:.2%} of calls): {names}")
    return warnings


def _names(periods: list[Period]) -> str:
    return ", ".join(period.name for period in periods)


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
