"""A region's rules on sites, in the kernel's terms."""

from collections.abc import Iterable, Sequence

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.region import UNLIMITED, Region
from moveup_offline.solver.problem import Bounds, Openings, Rows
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


def capacities(region: Region) -> list[Bounds]:
    rules = [Bounds("the capacities in sites.csv", upper=region.sites.capacity)]
    if ids := region.settings.table.forbidden_sites:
        name = f"no unit at {', '.join(ids)} (table.forbidden_sites)"
        rules.append(none_at(name, chosen(region, ids, "table.forbidden_sites")))
    return rules


def none_at(name: str, sites: Bools) -> Bounds:
    return Bounds(name, upper=np.where(sites, 0, UNLIMITED))


def room_of(region: Region) -> Ints:
    """The most units that each site may hold."""
    forbidden = region.settings.table.forbidden_sites
    return region.sites.capacity * ~chosen(region, forbidden, "table.forbidden_sites")


def opening_costs(region: Region) -> Floats:
    own = region.sites.opening_cost
    return np.where(np.isnan(own), region.settings.locate.opening_cost, own)


def openings_of(region: Region, late_call: float = 1) -> Openings | None:
    """The costs and limit of `[locate]`, or None if every site is free to use.

    They are stated as shares of all calls, and `late_call` is what a call is worth.
    """
    locate, cost = region.settings.locate, late_call * opening_costs(region)
    fixed = chosen(region, locate.fixed_sites, "locate.fixed_sites")
    limit = locate.max_sites if locate.max_sites and locate.max_sites < len(cost) else np.inf
    name = f"at most {locate.max_sites} open sites (locate.max_sites)"
    if fixed.any():
        name += f", with {fixed.sum()} fixed (locate.fixed_sites)"
    return Openings(cost, limit, fixed, name) if cost.any() or limit < np.inf else None


def limits_of(region: Region) -> Limits:
    return Limits(region.settings.locate.gap, region.settings.locate.time_limit_s)


def within_reach(name: str, reach: Bools) -> Rows:
    """For `reach[..., site, zone]`, a unit within reach of each zone that has a site so near."""
    sites = np.swapaxes(reach, -1, -2).reshape(-1, reach.shape[-2])
    return Rows(name, np.unique(sites[sites.any(axis=1)], axis=0).astype(float), lower=1)


def unused(region: Region, *keys: str) -> list[str]:
    """Warnings about the keys of `[locate]` that are set, for a model that has no use for them."""
    given = dict(region.settings.locate)
    given["opening_cost"] = given["opening_cost"] or np.nansum(region.sites.opening_cost)
    return [f"this model does not use {key}" for key in keys if given[key]]
