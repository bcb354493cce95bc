"""Compliance tables: MEXPREP, AMEXPREP and MECRP (van Barneveld 2016).

    minimise  Σ_k π_k Σ_i d_i Σ_{l ≤ k} w_l · Φ(response to zone i of level k's l-th nearest unit)

Level k places k units, and gives up at most α_k (`table.changes`) of its sites at level k + 1.
π_k is the binomial chance of k free units in a fleet of n with busy fraction p, raised to
`table.min_level_weight`. Φ is `table.penalty`. The models differ in their rank weights w_l:

    MEXPREP   (1 − p) · p^(l−1)
    AMEXPREP  the same, times Larson's correction Q(n, p, l − 1)
    MECRP     1 for the nearest unit alone. It holds one unit at a site, knows only coverage,
              and maximises what is covered (Gendreau, Laporte and Semet 2006).

The sum over zones also runs over the priorities, by their weights, and a call ranks only the units
that may take it. Where that sets tiers apart, level k has the mix of them that `free_mixes` gives,
and only the tier that gains a unit may give up sites. So each tier has one placement for each
number of its own free units, which serves whatever the other tiers have free.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.penalties import mix_of
from moveup_contracts.region import Period, Region
from moveup_contracts.settings import Settings
from moveup_offline.models.response_costs import COVERAGE, ResponseCosts
from moveup_offline.models.site_rules import capacities, chosen
from moveup_offline.models.tiers import Tiers, free_mixes
from moveup_offline.solver.costs import busy_ranks
from moveup_offline.solver.problem import Bounds, Level, Link, PlacementProblem


def level_count(region: Region, period: Period) -> int:
    threshold = region.settings.policy.threshold
    return period.units if threshold is None else min(threshold, period.units)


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


def table_mix(settings: Settings) -> dict[str, float]:
    return COVERAGE if settings.table.model == "mecrp" else mix_of(settings)


def table_problem(
    responses: ResponseCosts, period: Period, levels: int, rules: Sequence[Bounds] = ()
) -> PlacementProblem:
    """The model of `[table]` for the first `levels` levels, with any further `rules`."""
    region, tiers = responses.region, Tiers(responses.region)
    table, mix = region.settings.table, table_mix(region.settings)
    costs, ranks = (
        responses.costs(responses.expected(mix), tiers),
        _rank_weights(table.model, period),
    )
    mixes, chances = free_mixes(tiers.units(period), period.busy_fraction)
    weights, rules = np.maximum(chances, table.min_level_weight), [*capacities(region), *rules]
    if table.model == "mecrp":
        name = f"MECRP's one unit per site, for {levels} levels (policy.threshold lowers that)"
        rules.append(Bounds(name, upper=1))
    rows = tuple(
        Level(costs, ranks[:k], weights[k], (*rules, *required_sites(region, k)), quota=mixes[k])
        for k in range(1, levels + 1)
    )
    links = (link for k in range(1, levels) for link in _links(region, k, mixes[k + 1] > mixes[k]))
    gap_unit = mix["coverage"] if list(mix) == ["coverage"] else None
    return PlacementProblem(rows, tuple(links), gap_unit=gap_unit)


def _links(region: Region, free: int, gains: Bools) -> Iterator[Link]:
    """From level `free` to the next, at which the tier of `gains[tier]` has one unit more."""
    most, own = changes_allowed(region.settings, free), gains.repeat(len(region.sites))
    name = f"the limit on changes between levels (table.changes = {region.settings.table.changes})"
    if most and not own.all():
        yield Link(free - 1, free, 0, name="the other tiers' staying in place", among=~own)
    if most < free:
        yield Link(free - 1, free, most, name=name)


def as_defined(region: Region, problem: PlacementProblem, cost: float) -> float:
    """A cost of the kernel as the paper's objective."""
    if region.settings.table.model == "mecrp":
        return sum(level.answered for level in problem.levels) - cost
    return cost


def changes_allowed(settings: Settings, free: int) -> int:
    """α_k."""
    changes = settings.table.changes
    return {"half": (free + 1) // 2, "all": free}[changes] if isinstance(changes, str) else changes


def required_sites(region: Region, units: int) -> Sequence[Bounds]:
    """Those that a placement of that many units must use."""
    table, rules = region.settings.table, []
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
