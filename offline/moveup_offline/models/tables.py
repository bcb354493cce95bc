"""A region's tables: time-dependent MEXCLP gives the home sites, and MEXPREP the levels."""

from collections import Counter
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.penalties import mix_of
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import Table, Tables, Tier
from moveup_offline.models.mexprep import as_defined, level_count, required_sites, table_problem
from moveup_offline.models.plans import stopped_early
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.scoring import Promises, earned
from moveup_offline.models.site_rules import counted, listed, none_at, openings_of, room_of
from moveup_offline.models.td_mexclp import home_sites, placed
from moveup_offline.models.tiers import Tiers, free_mixes
from moveup_offline.solver.greedy import fill
from moveup_offline.solver.method import Formulation, Method
from moveup_offline.solver.problem import Bounds, PlacementProblem, by_site
from moveup_offline.solver.stopping import Clock, Limits, Solution
from moveup_offline.solver.ties import eased, near, quick, settle

_AS_GOOD = 1e-10


def build_tables(region: Region, method: Method, previous: Tables | None = None) -> Tables:
    """Among equally good tables, take the nearest to `previous`, and then to the home sites."""
    warnings = []
    if list(mix_of(region.settings)) != ["coverage"] and region.settings.table.model == "mecrp":
        warnings.append("MECRP knows only coverage, so table.penalty is not used")
    if method.solver == "textbook":  # refuse before the time goes into the home sites
        for period in region.periods:
            problem = table_problem(
                ResponseCosts.of(region, period), period, level_count(region, period)
            )
            method.require_size(problem, _formulation(region))
    homes = homes_for_tables(region, method.part("homes"))
    tables = tables_around(region, homes, closed_by(region, homes), method, previous)
    return tables.model_copy(update={"warnings": warnings + tables.warnings})


def homes_for_tables(region: Region, method: Method) -> Plan:
    """The home sites, under the tables' own rules."""
    return home_sites(region, method, lambda period: required_sites(region, period.units))


def closed_by(region: Region, plan: Plan) -> list[str]:
    """The sites that a plan does not open, though they count towards a limit or have a cost."""
    if not (openings := openings_of(region)):
        return []
    free = (openings.cost == 0) & (openings.limit == np.inf)
    return listed(region, 1 * (~free & (counted(region, plan.open_sites) == 0)))


def tables_around(
    region: Region, homes: Plan, closed: list[str], method: Method, previous: Tables | None = None
) -> Tables:
    """Each period's best table, with those home sites and none of the closed ones."""
    before = {table.period: table for table in previous.tables} if previous else {}
    tables, warnings = [], list(homes.warnings)
    most = int((room_of(region) * (counted(region, closed) == 0) > 0).sum())
    wanted = max(level_count(region, period) for period in region.periods)
    if closed and region.settings.table.model == "mecrp" and most < wanted:
        region = region.changed({"policy.threshold": most})
        warnings.append(f"MECRP has a unit to each open site, so the table ends at level {most}")
    for period, at_home in zip(region.periods, placed(region, homes), strict=True):
        own = method if len(region.periods) == 1 else method.part(f"table-{period.name}")
        table, stopped = best_table(region, period, at_home, closed, own, before.get(period.name))
        tables.append(table)
        warnings += stopped
    return Tables(
        region=region.settings.name, tables=tables, closed_sites=closed, warnings=warnings
    )


def best_table(
    region: Region,
    period: Period,
    at_home: Ints,
    closed: list[str],
    method: Method,
    previous: Table | None = None,
) -> tuple[Table, list[str]]:
    """One period's table, and any warnings."""
    settings, responses, clock = region.settings.table, ResponseCosts.of(region, period), Clock()
    problem = table_problem(responses, period, level_count(region, period), [shut(region, closed)])
    what = "the table" if len(region.periods) == 1 else f"the table for {period.name}"
    solution = Solution(np.zeros((0, len(at_home)), int), 0, 0, 0, "optimal", 0)
    if problem.levels:
        limits = Limits(settings.gap, settings.time_limit_s)
        solution = method.solve(problem, limits, _formulation(region), f"Solving {what}")
        x = _preferred(responses, period, problem, solution, limits, at_home, previous)
        solution = solution.instead(x, problem, limits)
    promises = Promises(period, responses)
    sums, _ = promises.late.table(solution.x, at_home)
    tiers = _by_tier(region, problem, solution.x, at_home)
    table = Table(
        period=period.name,
        levels=in_order(region, by_site(solution.x, len(region.sites))),
        homes=[site for tier in tiers for site in tier.homes],
        tiers=tiers if len(tiers) > 1 else [],
        objective=as_defined(region, problem, solution.objective),
        bound=as_defined(region, problem, solution.bound),
        gap=solution.gap,
        status=solution.status,
        expected_coverage=earned(sums),
        coverage_by_priority=promises.by_priority(sums),
        seconds=clock.spent_s,
    )
    return table, stopped_early(what, solution, "table")


def _formulation(region: Region) -> Formulation:
    return "covering" if region.settings.table.model == "mecrp" else "ranked"


def shut(region: Region, closed: list[str]) -> Bounds:
    return none_at("no unit at a site that the plan leaves closed", counted(region, closed) > 0)


def levels_of(region: Region, period: Period, table: Table) -> Ints:
    """As [level, tier × site], for as many levels as it has. Without tiers, as [level, site]."""
    tiers, x = Tiers(region), [counted(region, sites) for sites in table.levels[: period.units]]
    if not table.tiers:
        return np.array(x, int).reshape(len(x), len(region.sites))
    own, (mixes, _) = (
        tiers.regrouped(table.tiers),
        free_mixes(tiers.units(period), period.busy_fraction),
    )
    mixes = mixes[(mixes <= [len(tier.levels) for tier in own]).all(axis=1)][1 : len(x) + 1]
    x = [tiers.counted([tier.level(n) for tier, n in zip(own, mix, strict=True)]) for mix in mixes]
    return np.array(x, int).reshape(len(x), len(tiers) * len(region.sites))


def _by_tier(region: Region, problem: PlacementProblem, x: Ints, at_home: Ints) -> list[Tier]:
    """Within a threshold, all the free units may be of one tier. So each goes on greedily."""
    tiers, rows = Tiers(region).homes(at_home), list(x)
    wanted = np.minimum([len(tier.homes) for tier in tiers], len(x))
    level = problem.levels[-1] if rows else None
    while level and (short := level.tier_units < wanted).any():
        quota = level.tier_units + (np.arange(len(tiers)) == short.argmax())
        ranks = np.append(level.rank_weights, 0)
        level = replace(level, rank_weights=ranks, quota=quota, weight=1)
        rows.append(fill(level, rows[-1]))
    by_tier = np.array(rows, int).reshape(len(rows), len(tiers), len(region.sites)).swapaxes(0, 1)
    return [
        tier.model_copy(
            update={"levels": in_order(region, own[np.diff(own.sum(1), prepend=0) > 0])}
        )
        for tier, own in zip(tiers, by_tier, strict=True)
    ]


def in_order(region: Region, x: Ints) -> list[list[str]]:
    """Each level's sites, with those that it keeps from the level below first, in their order."""
    levels: list[list[str]] = [[]]
    for own in x:
        left, kept = Counter(listed(region, own)), []
        for site in levels[-1]:
            if left[site]:
                left[site] -= 1
                kept.append(site)
        levels.append(kept + list(left.elements()))
    return levels[1:]


def _preferred(
    responses: ResponseCosts,
    period: Period,
    problem: PlacementProblem,
    solution: Solution,
    limits: Limits,
    at_home: Ints,
    previous: Table | None,
) -> Ints:
    region, x, clock = responses.region, solution.x, Clock(limits.time_limit_s / 4)
    slack = solution.slack(problem, limits)
    drive_s = period.drive_s(region.sites.node, region.sites.node)
    times = responses.costs(responses.mean_s, Tiers(region))
    preferences = [quick(problem, [times] * len(x)), near(np.tile(at_home, (len(x), 1)), drive_s)]
    before = levels_of(region, period, previous) if previous else x[:0]
    if len(before) and before.shape[1] == x.shape[1]:
        before = before[np.minimum(np.arange(len(x)), len(before) - 1)]
        if (
            problem.allows(before)
            and problem.excess(before) <= problem.excess(x) * (1 + _AS_GOOD) + slack
        ):
            return before
        preferences.append(near(before, drive_s))
    return eased(problem, settle(problem, x, preferences, clock), preferences[0], slack, clock)
