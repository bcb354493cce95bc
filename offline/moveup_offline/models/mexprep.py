"""Compliance tables: MEXPREP, AMEXPREP and MECRP (van Barneveld 2016).

    minimise  Σ_k π_k Σ_i d_i Σ_{l ≤ k} w_l · Φ(response to zone i of level k's l-th nearest unit)

Level k places k units, and gives up at most α_k (`table.changes`) of its sites at level k + 1.
π_k is the binomial chance of k free units in a fleet of n with busy fraction p, raised to
`table.min_level_weight`. Φ is `table.penalty`. The models differ in their rank weights w_l:

    MEXPREP   (1 − p) · p^(l−1)
    AMEXPREP  the same, times Larson's correction Q(n, p, l − 1)
    MECRP     1 for the nearest unit alone. It holds one unit at a site, knows only coverage,
              and maximises what is covered (Gendreau, Laporte and Semet 2006).
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln, logsumexp, xlog1py, xlogy

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.penalties import mix_of
from moveup_contracts.region import Period, Region
from moveup_contracts.settings import Settings
from moveup_offline.models.random_response import table_penalty
from moveup_offline.models.site_rules import capacities, chosen
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.problem import Bounds, Level, Link, PlacementProblem


def level_count(region: Region, period: Period) -> int:
    threshold = region.settings.policy.threshold
    return period.units if threshold is None else min(threshold, period.units)


def level_chances(period: Period) -> Floats:
    """π as [free units], from none to the whole fleet."""
    n, p, free = period.units, period.busy_fraction, np.arange(period.units + 1)
    ways = gammaln(n + 1) - gammaln(free + 1) - gammaln(n - free + 1)
    return np.exp(ways + xlog1py(free, -p) + xlogy(n - free, p))


def larson_ranks(busy_fraction: float, units: int) -> Floats:
    """Q(n, p, k) · (1 − p) · p^k as [k], by equation 5.25 in logarithms.

    It is the chance that k given servers of an M/M/n queue are busy and one more is free, so it
    never rises with k.
    """
    n, p = units, busy_fraction
    k, j = np.arange(n)[:, None], np.arange(n)
    load = xlogy(j, n * p)
    terms = gammaln(n - k) + np.log(n - j) - gammaln(np.maximum(j - k, 0) + 1) + load
    numerator = logsumexp(np.where(j >= k, terms, -np.inf), axis=1) - gammaln(n + 1)
    idle = np.log1p(-p) + logsumexp(load - gammaln(j + 1))
    return (1 - p) * np.exp(numerator - np.logaddexp(idle, xlogy(n, n * p) - gammaln(n + 1)))


def table_problem(region: Region, period: Period, levels: int) -> PlacementProblem:
    """The model of `[table]` for the first `levels` levels."""
    settings, table = region.settings, region.settings.table
    mix = {"coverage": 1.0} if table.model == "mecrp" else mix_of(settings)
    costs = Costs(table_penalty(region, period, mix), period.demand)
    ranks = _rank_weights(table.model, period)
    weights = np.maximum(level_chances(period), table.min_level_weight)
    everywhere = [capacities(region)]
    if table.model == "mecrp":
        name = f"MECRP's one unit per site, for {levels} levels (policy.threshold lowers that)"
        everywhere.append(Bounds(name, upper=1))
    rows = tuple(
        Level(costs, ranks[:free], weights[free], (*everywhere, *local_rules(region, free)))
        for free in range(1, levels + 1)
    )
    name = f"the limit on changes between levels (table.changes = {table.changes})"
    limits = {free: changes_allowed(settings, free) for free in range(1, levels)}
    links = tuple(Link(k - 1, k, most, name=name) for k, most in limits.items() if most < k)
    return PlacementProblem(
        rows, links, gap_unit=mix["coverage"] if list(mix) == ["coverage"] else None
    )


def as_defined(region: Region, problem: PlacementProblem, cost: float) -> float:
    """A cost of the kernel as the paper's objective."""
    if region.settings.table.model == "mecrp":
        return float(sum(level.weight for level in problem.levels)) - cost
    return cost


def changes_allowed(settings: Settings, free: int) -> int:
    """α_k."""
    changes = settings.table.changes
    return {"half": (free + 1) // 2, "all": free}[changes] if isinstance(changes, str) else changes


def local_rules(region: Region, units: int) -> Sequence[Bounds]:
    """The sites that a placement of that many units must not use, and must use."""
    table, rules = region.settings.table, []
    if table.forbidden_sites:
        forbidden = chosen(region, table.forbidden_sites, "table.forbidden_sites")
        name = f"no unit at {', '.join(table.forbidden_sites)} (table.forbidden_sites)"
        rules.append(Bounds(name, upper=np.where(forbidden, 0, units)))
    for site, first in table.required_sites.items():
        required: Ints = chosen(region, [site], "table.required_sites").astype(int)
        if units >= first:
            name = f"a unit at {site} from level {first} (table.required_sites)"
            rules.append(Bounds(name, lower=required))
    return rules


def _rank_weights(model: str, period: Period) -> Floats:
    if model == "amexprep":
        return larson_ranks(period.busy_fraction, period.units)
    return busy_ranks(0 if model == "mecrp" else period.busy_fraction, period.units)
