"""A region's tables: time-dependent MEXCLP gives the home sites, and MEXPREP the levels."""

from collections import Counter
from functools import partial

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.penalties import mix_of
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import Table, Tables
from moveup_offline.models.mexprep import as_defined, level_count, local_rules, table_problem
from moveup_offline.models.plans import stopped_early
from moveup_offline.models.site_rules import counted, listed
from moveup_offline.models.table_scores import TableScores
from moveup_offline.models.td_mexclp import home_sites
from moveup_offline.solver.costs import Costs
from moveup_offline.solver.method import Formulation, Method
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Clock, Limits, Solution
from moveup_offline.solver.ties import near, quick, settle

_AS_GOOD = 1e-10


def build_tables(region: Region, method: Method, previous: Tables | None = None) -> Tables:
    """Among equally good tables, take the nearest to `previous`, and then to the home sites."""
    warnings = []
    if list(mix_of(region.settings)) != ["coverage"] and region.settings.table.model == "mecrp":
        warnings.append("MECRP knows only coverage, so table.penalty is not used")
    plan = homes_for_tables(region, method.part("homes"))
    warnings += plan.warnings
    before = {table.period: table for table in previous.tables} if previous else {}
    tables = []
    for period, homes in zip(region.periods, plan.periods, strict=True):
        own = method if len(region.periods) == 1 else method.part(f"table-{period.name}")
        table, stopped = best_table(region, period, homes.homes, own, before.get(period.name))
        tables.append(table)
        warnings += stopped
    return Tables(region=region.settings.name, tables=tables, warnings=warnings)


def homes_for_tables(region: Region, method: Method) -> Plan:
    """The home sites, under the tables' local rules."""
    return home_sites(region, method, partial(local_rules, region))


def best_table(
    region: Region, period: Period, homes: list[str], method: Method, previous: Table | None = None
) -> tuple[Table, list[str]]:
    """One period's table, and any warnings."""
    settings, at_home, clock = region.settings.table, counted(region, homes), Clock()
    problem = table_problem(region, period, level_count(region, period))
    what = "the table" if len(region.periods) == 1 else f"the table for {period.name}"
    solution = Solution(np.zeros((0, len(at_home)), int), 0, 0, 0, "optimal", 0)
    if problem.levels:
        limits = Limits(settings.gap, settings.time_limit_s)
        printed: Formulation = (
            "covering" if settings.model == "mecrp" and not settings.travel_cv else "ranked"
        )
        solution = method.solve(problem, limits, printed, f"Solving {what}")
        x = _preferred(region, period, problem, solution.x, at_home, previous)
        solution = solution.instead(x, problem, limits)
    table = Table(
        period=period.name,
        levels=in_order(region, solution.x),
        homes=homes,
        objective=as_defined(region, problem, solution.objective),
        bound=as_defined(region, problem, solution.bound),
        gap=solution.gap,
        status=solution.status,
        expected_coverage=TableScores(region, period, solution.x, at_home).coverage()[0],
        seconds=clock.spent_s,
    )
    return table, stopped_early(what, solution, "table")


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
    region: Region,
    period: Period,
    problem: PlacementProblem,
    x: Ints,
    at_home: Ints,
    previous: Table | None,
) -> Ints:
    nodes = region.sites.node
    drive_s = period.drive_s(nodes, nodes)
    times = Costs(region.response_s(period), period.demand)
    preferences = [quick(problem, [times] * len(x)), near(np.tile(at_home, (len(x), 1)), drive_s)]
    if previous and previous.levels:
        rows = [previous.levels[min(index, len(previous.levels) - 1)] for index in range(len(x))]
        before = np.array([counted(region, sites) for sites in rows])
        if problem.allows(before) and problem.excess(before) <= problem.excess(x) * (1 + _AS_GOOD):
            return before
        preferences.append(near(before, drive_s))
    return settle(problem, x, preferences, Clock(region.settings.table.time_limit_s / 4))
