"""Tiny random regions, and their optima by enumeration. Nothing here uses the kernel."""

from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product
from math import comb, inf

import numpy as np

from moveup_contracts.region import UNLIMITED
from moveup_replay.generated_region import generated_region


def tiny_region(seed, settings=None, *, zones=9, sites=4, units=4, capacity=UNLIMITED):
    """Its travel times follow no geometry, so that greedy choices often go wrong."""
    rng = np.random.default_rng(seed)
    busy_fraction = float(rng.choice([0, 0.2, 0.45, 0.7]))
    exact = {"table.gap": 0, "locate.gap": 0, "fleet.busy_fraction": busy_fraction}
    region = generated_region(
        0, zones=zones, sites=sites, units=units, settings=exact | (settings or {})
    )
    drive_s = rng.integers(0, 24, (zones, zones)) * 60.0
    return replace(
        region,
        zones=replace(region.zones, demand=rng.integers(1, 20, zones).astype(float)),
        sites=replace(region.sites, capacity=np.broadcast_to(capacity, sites)),
        travel=replace(region.travel, measured_s=drive_s),
    )


def placements(region, units):
    """Each is a tuple with a site's index for each unit."""
    return [
        sites
        for sites in combinations_with_replacement(range(len(region.sites)), units)
        if all(count <= region.sites.capacity[site] for site, count in Counter(sites).items())
    ]


def indices(region, ids):
    return tuple(sorted(region.sites.index[site] for site in ids))


def given_up(before, after):
    return (Counter(before) - Counter(after)).total()


def level_cost(penalty, demand, rank_weights, sites):
    """`penalty` is [site, zone]."""
    ranked = np.sort(penalty[list(sites)], axis=0)
    return float(np.array(rank_weights[: len(sites)]) @ ranked @ demand)


def binomial(period, free):
    p, n = period.busy_fraction, period.units
    return comb(n, free) * (1 - p) ** free * p ** (n - free)


def geometric(period):
    return [(1 - period.busy_fraction) * period.busy_fraction**k for k in range(period.units)]


def best_table(region, cost, levels, changes, allowed=lambda sites: True):
    """The least sum of cost(placement), with levels joined by dynamic programming."""
    best = {(): 0}
    for free in range(1, levels + 1):
        best = {
            sites: cost(sites)
            + min(
                (v for old, v in best.items() if given_up(old, sites) <= changes(free - 1)),
                default=inf,
            )
            for sites in placements(region, free)
            if allowed(sites)
        }
    return min(best.values(), default=inf)


def plan_objective(region, plan):
    """Time-dependent MEXCLP on a daily cycle. Minus infinity if the plan breaks a rule."""
    locate, threshold_s = region.settings.locate, region.settings.response.threshold_s
    opened = set().union(*plan, indices(region, locate.fixed_sites))
    if len(opened) > (locate.max_sites or inf):
        return -inf
    own = region.sites.opening_cost
    total = -sum(locate.opening_cost if np.isnan(own[site]) else own[site] for site in opened)
    off_duty = [(-1,) * (region.units - len(sites)) + sites for sites in plan]
    for index, (period, sites) in enumerate(zip(region.periods, plan, strict=True)):
        covers = region.response_s(period) <= threshold_s
        within = covers[list(sites)].sum(axis=0)
        if locate.cover_all and (covers.any(axis=0) & (within == 0)).any():
            return -inf
        total += period.call_share * period.demand @ (1 - period.busy_fraction**within)
        total -= locate.relocation_cost * given_up(off_duty[index - 1], off_duty[index])
    return total


def best_plan(region):
    plans = product(*(placements(region, period.units) for period in region.periods))
    return max(plan_objective(region, plan) for plan in plans)
