"""Time-dependent MEXCLP with start-up and relocation cost (van den Berg and Aardal).

    maximise  Σ_t Σ_i d_it · (1 − q_t^(units within reach of i))  −  Σ_j β_j z_j  −  γ · relocations

x_jt units stand at site j in period t, which has p_t of them (`period.units`) and the busy fraction
q_t. The demand d_it sums to 1 over the week, z_j is 1 if site j is ever used, β_j is its opening
cost, and γ is `locate.relocation_cost`. The periods form a cycle, and relocations are counted per
day. Units off duty wait at a dummy site, so starting and ending a shift each count as one.

The paper allows fewer than p_t units. Here every unit needs a home, so all are placed.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.week import WEEK_S
from moveup_offline.models.plans import plan_of
from moveup_offline.models.site_rules import counted, fleet_level, in_time, limits_of, openings_of
from moveup_offline.solver.costs import Costs
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Bounds, Link, PlacementProblem
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.ties import quick, settle

LocalRules = Callable[[int], Sequence[Bounds]]
"""Further rules for a placement of that many units."""

_A_MONDAY_S = 1_704_672_000
"""8 January 2024: no time zone's clocks change in the week that follows."""


def td_mexclp(region: Region, method: Method) -> Plan:
    """The best plan, and beside it the one that ignores time."""
    if len(region.periods) == 1:
        return home_sites(region, method)
    try:
        blind = mexclp(region, replace(method, export=None))
    except InputError as error:
        plan = home_sites(region, method)
        warning = f"there is no plan that ignores time to compare with: on average inputs, {error}"
        return plan.model_copy(update={"warnings": [*plan.warnings, warning]})
    plan = home_sites(region, method, rival=blind)
    return plan.model_copy(update={"ignoring_time": _on_real_inputs(region, blind)})


def home_sites(
    region: Region, method: Method, rules: LocalRules = lambda units: (), rival: Plan | None = None
) -> Plan:
    """The result is no worse than a `rival` that keeps the rules, even at a time limit."""
    response_s = [region.response_s(period) for period in region.periods]
    return _solved(region, "td-mexclp", region.periods, response_s, method, rules, rival)


def mexclp(region: Region, method: Method) -> Plan:
    """MEXCLP (Daskin 1983), on the week's average demand, travel times and busy fraction."""
    real = region.periods
    demand = np.sum([period.call_share * period.demand for period in real], axis=0)
    busy_fraction = sum(period.time_share * period.busy_fraction for period in real)
    # As a mean of differences, it is exact where the periods agree.
    first_s = region.response_s(real[0])
    response_s = first_s + sum(p.time_share * (region.response_s(p) - first_s) for p in real[1:])
    average = [
        replace(period, demand=demand, busy_fraction=busy_fraction, call_share=period.time_share)
        for period in real
    ]
    if len({period.units for period in real}) == 1:
        average = [replace(average[0], call_share=1)]
    return _solved(region, "mexclp", average, [response_s] * len(average), method, lambda _: ())


def homes_problem(
    region: Region, periods: Sequence[Period], response_s: Sequence[Floats], rules: LocalRules
) -> PlacementProblem:
    levels = tuple(
        fleet_level(region, period, Costs(1.0 - covers, period.demand), covers, rules(period.units))
        for period, covers in zip(periods, map(partial(in_time, region), response_s), strict=True)
    )
    each = region.settings.locate.relocation_cost
    changeovers = _changeovers(region) if each and len(levels) > 1 else {}
    links = tuple(Link(a, b, cost=each * per_day) for (a, b), per_day in changeovers.items())
    return PlacementProblem(levels, links, openings_of(region), gap_unit=1)


def costs_of(region: Region, x: Ints) -> dict[str, float]:
    """What a placement `x[period, site]` pays for its sites and relocations."""
    units, openings = x.sum(axis=1), openings_of(region)
    between_sites = at_shift_changes = 0.0
    for (before, after), per_day in _changeovers(region).items():
        ending = units[before] - units[after]
        between_sites += per_day * (Link(before, after).given_up(x) - max(ending, 0))
        at_shift_changes += per_day * abs(ending)
    each = region.settings.locate.relocation_cost
    return {
        "relocations": float(between_sites),
        "shift_changes": float(at_shift_changes),
        "relocation_cost": float(each * (between_sites + at_shift_changes)),
        "opening_cost": float(openings.cost[openings.open(x)].sum()) if openings else 0.0,
    }


def _solved(
    region: Region,
    model: str,
    periods: Sequence[Period],
    response_s: Sequence[Floats],
    method: Method,
    rules: LocalRules,
    rival: Plan | None = None,
) -> Plan:
    region.require_room()
    problem = homes_problem(region, periods, response_s, rules)
    levels, links = problem.levels, problem.links
    limits = limits_of(region)
    solution = method.solve(problem, limits, "covering", "Choosing home sites")
    x = solution.x
    if rival:
        homes = {period.name: period.homes for period in rival.periods}
        other = np.array([counted(region, homes[period.name]) for period in periods])
        x = min(filter(problem.allows, (x, other)), key=problem.excess)
    times = [Costs(own_s, period.demand) for period, own_s in zip(periods, response_s, strict=True)]
    x = settle(problem, x, [quick(problem, times)], Clock(limits.time_limit_s / 4))
    starting = sum(k.cost * max(levels[k.second].units - levels[k.first].units, 0) for k in links)
    most = sum(level.tail[0] for level in levels) - starting
    plan = plan_of(region, model, solution.instead(x, problem, limits), most)
    everywhere = np.broadcast_to(x, (len(region.periods), problem.sites))
    return plan.model_copy(update={"figures": plan.figures | costs_of(region, everywhere)})


def _changeovers(region: Region) -> dict[tuple[int, int], float]:
    """How often in a day one period follows another."""
    order = [period for *_, period in region.calendar.spans(_A_MONDAY_S, _A_MONDAY_S + WEEK_S)]
    pairs = Counter(pair for pair in pairwise(order + order[:1]) if pair[0] != pair[1])
    return {pair: per_week / 7 for pair, per_week in pairs.items()}


def _on_real_inputs(region: Region, plan: Plan) -> Plan:
    """The objective that a plan earns. It keeps the one that it promised as a figure."""
    figures = plan.figures
    earned = figures["expected_coverage"] - figures["opening_cost"] - figures["relocation_cost"]
    promised = {"promised_objective": plan.objective}
    return plan.model_copy(
        update={"objective": earned, "bound": None, "figures": figures | promised, "warnings": []}
    )
