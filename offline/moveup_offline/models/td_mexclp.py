"""Time-dependent MEXCLP with start-up and relocation cost (van den Berg and Aardal).

    maximise  Σ_t Σ_i d_it · (1 − q_t^(units within reach of i))  −  Σ_j β_j z_j  −  γ · relocations

x_jt units stand at site j in period t, which has p_t of them (`period.units`) and the busy fraction
q_t. The demand d_it sums to 1 over the week, z_j is 1 if site j is ever used, β_j is its opening
cost, and γ is `locate.relocation_cost`. The periods form a cycle, and relocations are counted per
day. Units off duty wait at a dummy site, so starting and ending a shift each count as one.

The paper allows fewer than p_t units. Here every unit needs a home, so all are placed.

That is the model for the penalty `coverage`. In general a period is MEXPREP's last level (van
Barneveld 2016, section 5.4.3), with the table's penalty, scatter, priorities and tiers. For another
penalty, the objective is its mean plus the costs, and is minimised.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.errors import InputError
from moveup_contracts.penalties import PENALTIES
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.week import WEEK_S
from moveup_offline.models.mexprep import table_mix
from moveup_offline.models.plans import plan_of, with_coverage
from moveup_offline.models.response_costs import COVERAGE, ResponseCosts, mean_drive_s
from moveup_offline.models.site_rules import (
    capacities,
    counted,
    limits_of,
    openings_of,
    within_reach,
)
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Bounds, Level, Link, PlacementProblem, Rows
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.ties import eased, quick, settle

LocalRules = Callable[[Period], Sequence[Bounds]]
"""Further rules for a period's homes."""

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
    homes = Homes.of(region)
    plan, earns = homes.solve("td-mexclp", method, blind), homes.objective(placed(region, blind))
    figures = blind.figures | {"promised_objective": blind.objective}
    update: dict[str, object] = {
        "objective": earns,
        "bound": None,
        "figures": figures,
        "warnings": [],
    }
    return plan.model_copy(update={"ignoring_time": blind.model_copy(update=update)})


def home_sites(region: Region, method: Method, rules: LocalRules = lambda period: ()) -> Plan:
    return Homes.of(region, rules).solve("td-mexclp", method)


def mexclp(region: Region, method: Method) -> Plan:
    """MEXCLP (Daskin 1983), on the week's average demand, travel times and busy fraction."""
    real = region.periods
    demand = np.sum([period.call_share * period.priority_demand for period in real], axis=0)
    busy_fraction = sum(period.time_share * period.busy_fraction for period in real)
    week = ResponseCosts(region, mean_drive_s(region, [p.time_share for p in real]), demand)
    average = [replace(p, busy_fraction=busy_fraction, call_share=p.time_share) for p in real]
    if len({tuple(period.class_units) for period in real}) == 1:
        average = [replace(average[0], call_share=1)]
    return Homes(region, average, [week] * len(average)).solve("mexclp", method)


class Homes:
    """The model, on the region's own periods or on stand-ins for them."""

    def __init__(
        self,
        region: Region,
        periods: Sequence[Period],
        responses: Sequence[ResponseCosts],
        rules: LocalRules = lambda period: (),
    ) -> None:
        region.require_room()
        self.region, self.responses, tiers = region, responses, Tiers(region)
        self.maximises = list(mix := table_mix(region.settings)) == ["coverage"]
        self.mix = COVERAGE if self.maximises else mix
        levels = tuple(
            fleet_level(own, period, own.costs(own.expected(self.mix), tiers), rules(period))
            for period, own in zip(periods, responses, strict=True)
        )
        self.late_call = _late_call(responses[0], self.mix)
        each = region.settings.locate.relocation_cost * self.late_call
        changeovers = _changeovers(region) if each and len(levels) > 1 else {}
        links = tuple(Link(a, b, cost=each * per_day) for (a, b), per_day in changeovers.items())
        openings = openings_of(region, self.late_call)
        self.problem = PlacementProblem(levels, links, openings, 1 if self.maximises else None)

    @classmethod
    def of(cls, region: Region, rules: LocalRules = lambda period: ()) -> "Homes":
        return cls(
            region, region.periods, [ResponseCosts.of(region, p) for p in region.periods], rules
        )

    def objective(self, x: Ints) -> float:
        return self._as_defined(self.problem.cost(x))

    def solve(self, model: str, method: Method, rival: Plan | None = None) -> Plan:
        """The result is no worse than a `rival` that keeps the rules, even at a time limit."""
        region, problem, limits = self.region, self.problem, limits_of(self.region)
        solution = method.solve(problem, limits, "covering", "Choosing home sites")
        prefer = quick(problem, [own.costs(own.mean_s, Tiers(region)) for own in self.responses])
        clock = Clock(limits.time_limit_s / 4)
        x = settle(problem, solution.x, [prefer], clock)
        x = eased(problem, x, prefer, solution.slack(problem, limits), clock)
        if rival and (other := placed(region, rival)).shape == x.shape and problem.allows(other):
            x = other if problem.excess(other) < problem.excess(x) * (1 - 1e-9) else x
        solution = solution.instead(x, problem, limits)
        x = np.broadcast_to(x, (len(region.periods), problem.sites))
        plan = with_coverage(plan_of(region, model, solution), region, region.periods, x)
        stated = {key: self._as_defined(getattr(solution, key)) for key in ("objective", "bound")}
        return plan.model_copy(update=stated | {"figures": plan.figures | costs_of(region, x)})

    def _as_defined(self, cost: float) -> float:
        """The kernel charges for the units that leave a site. Those that start a shift pay too."""
        units = [level.tier_units for level in self.problem.levels]
        for link in self.problem.links:
            cost += link.cost * float(np.maximum(units[link.second] - units[link.first], 0).sum())
        return sum(k.answered for k in self.problem.levels) - cost if self.maximises else cost


def fleet_level(
    responses: ResponseCosts, period: Period, costs: Costs, local: Sequence[Bounds] = ()
) -> Level:
    """A home site for each of the period's units."""
    region, tiers = responses.region, Tiers(responses.region)
    rules: list[Bounds | Rows] = [*capacities(region), *local]
    if region.settings.locate.cover_all:
        name = f"a unit within reach of every zone (locate.cover_all), with {period.units} units"
        name += f" in period {period.name}" if len(region.periods) > 1 else ""
        reach = [responses.reach & may[:, None, None] for may in tiers.may_take]
        rules.append(within_reach(name, np.concatenate(reach, axis=1)))
    ranks = busy_ranks(period.busy_fraction, period.units)
    return Level(costs, ranks, period.call_share, tuple(rules), quota=tiers.units(period))


def placed(region: Region, plan: Plan) -> Ints:
    """As [period, tier × site], or as [period, site] unless every period names its tiers."""
    tiers, by_name = Tiers(region), {period.name: period for period in plan.periods}
    periods = [by_name[period.name] for period in region.periods]
    if not all(period.tiers for period in periods):
        return np.array([counted(region, period.homes) for period in periods])
    return np.array([tiers.counted([t.homes for t in tiers.regrouped(p.tiers)]) for p in periods])


def costs_of(region: Region, x: Ints) -> dict[str, float]:
    """What a placement `x[period, tier × site]` pays for its sites and relocations."""
    units, openings = x.reshape(len(x), -1, len(region.sites)).sum(axis=2), openings_of(region)
    between_sites = at_shift_changes = 0.0
    for (before, after), per_day in _changeovers(region).items():
        ending = units[before] - units[after]
        between_sites += per_day * (Link(before, after).given_up(x) - ending[ending > 0].sum())
        at_shift_changes += per_day * np.abs(ending).sum()
    each = region.settings.locate.relocation_cost
    return {
        "relocations": float(between_sites),
        "shift_changes": float(at_shift_changes),
        "relocation_cost": float(each * (between_sites + at_shift_changes)),
        "opening_cost": float(openings.cost[openings.open(x)].sum()) if openings else 0.0,
    }


def _late_call(responses: ResponseCosts, mix: Mapping[str, float]) -> float:
    """What the penalty makes of a late call: a response of 1.5 times the limit, against 0.5."""
    random = responses.random[0]
    times_s = (limit_s := random.standard.limit_s) * np.array([0.5, 1.5])
    given = times_s, times_s - limit_s, random.table
    return sum(w * float(np.ptp(PENALTIES[name](*given))) for name, w in mix.items()) or 1


def _changeovers(region: Region) -> dict[tuple[int, int], float]:
    """How often in a day one period follows another."""
    order = [period for *_, period in region.calendar.spans(_A_MONDAY_S, _A_MONDAY_S + WEEK_S)]
    pairs = Counter(pair for pair in pairwise(order + order[:1]) if pair[0] != pair[1])
    return {pair: per_week / 7 for pair, per_week in pairs.items()}
