"""A region's rules on sites, in the kernel's terms."""

from collections.abc import Iterable, Sequence

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.region import Period, Region
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.problem import Bounds, Level, Openings, Rows
from moveup_offline.solver.stopping import Limits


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
    return region.standard.on_time(response_s) & (region.sites.capacity[:, None] > 0)


def within_reach(name: str, covers: Bools) -> Rows:
    """A unit within reach of each zone that has a site within reach."""
    return Rows(name, np.unique(covers.T[covers.any(axis=0)], axis=0).astype(float), lower=1)


def fleet_level(
    region: Region, period: Period, costs: Costs, covers: Bools, local: Sequence[Bounds] = ()
) -> Level:
    """A home site for each of the period's units. `covers` is what `locate.cover_all` goes by."""
    rules: list[Bounds | Rows] = [capacities(region), *local]
    if region.settings.locate.cover_all:
        name = f"a unit within reach of every zone (locate.cover_all), with {period.units} units"
        name += f" in period {period.name}" if len(region.periods) > 1 else ""
        rules.append(within_reach(name, covers))
    ranks = busy_ranks(period.busy_fraction, period.units)
    return Level(costs, ranks, period.call_share, tuple(rules))


def unused(region: Region, *keys: str) -> list[str]:
    """Warnings about the keys of `[locate]` that are set, for a model that has no use for them."""
    given = dict(region.settings.locate)
    given["opening_cost"] = given["opening_cost"] or np.nansum(region.sites.opening_cost)
    return [f"this model does not use {key}" for key in keys if given[key]]
