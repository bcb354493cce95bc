"""A solution as a plan in the region's terms, with its warnings."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.notes import some
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Period, Region
from moveup_contracts.settings.study import Variation
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.scoring import Promises, earned
from moveup_offline.models.site_rules import chosen, listed
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.problem import by_site
from moveup_offline.solver.stopping import Solution


def unreached(region: Region) -> list[str]:
    """Warnings that name the zones that no site reaches in time."""
    cases: dict[tuple[int, ...], list[tuple[Period, int]]] = {}
    for period in region.periods:
        for priority, reach in enumerate(ResponseCosts.of(region, period).reach):
            if zones := tuple(np.flatnonzero(~reach.any(axis=0)).tolist()):
                cases.setdefault(zones, []).append((period, priority))
    warnings = []
    for zones, own in cases.items():
        periods = list(dict.fromkeys(period.name for period, _ in own))
        priorities = list(dict.fromkeys(region.priorities[index].name for _, index in own))
        when = f" for priority {', '.join(priorities)}" * (len(priorities) < len(region.priorities))
        when += f" in {', '.join(periods)}" * (len(periods) < len(region.periods))
        share = sum(p.priority_demand[index, list(zones)].sum() for p, index in own) / len(periods)
        count = "1 zone" if len(zones) == 1 else f"{len(zones)} zones"
        names = some([region.zones.ids[zone] for zone in zones], 10)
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
    x = np.broadcast_to(by_site(solution.x, len(sites)), (len(region.periods), len(sites)))
    periods = [
        PlanPeriod(name=period.name, sites=Counter(listed(region, own)))
        for period, own in zip(region.periods, x, strict=True)
    ]
    fixed = chosen(region, region.settings.locate.fixed_sites, "locate.fixed_sites")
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
        warnings=unreached(region) + stopped_early("the plan", solution, "locate"),
    )


def with_coverage(
    plan: Plan, region: Region, periods: Sequence[Period], x: Ints, spread: Variation | None = None
) -> Plan:
    """For a plan of the whole fleet: which tier waits where, and the expected coverage."""
    tiers, planned, figures = Tiers(region), [], Counter[str]()
    calls = np.sum([period.call_share * period.priority_demand.sum(1) for period in periods], 0)
    for before, period, own in zip(plan.periods, periods, x, strict=True):
        promises = Promises(period, ResponseCosts.of(region, period, spread))
        sums, homes = promises.late.placement(own), tiers.homes(own) if len(tiers) > 1 else []
        planned.append(
            before.model_copy(update={"expected_coverage": earned(sums), "tiers": homes})
        )
        parts = {"expected_coverage": earned(sums)}
        for priority, part, share in zip(region.priorities, sums[0] - sums[1], calls, strict=True):
            if len(calls) > 1:
                parts[f"expected_coverage_{priority.name}"] = part / max(share, 1e-300)
        figures.update({key: period.call_share * part for key, part in parts.items()})
    return Plan(**dict(plan) | {"periods": planned, "figures": figures})
