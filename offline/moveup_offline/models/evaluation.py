"""Scoring a user's own table or plan, beside the optimal one of the same size."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.evaluations import Deployment, Evaluation, PeriodEvaluation, Scores
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import Table, Tables
from moveup_offline.models.mexprep import as_defined, changes_allowed, table_problem
from moveup_offline.models.plans import expected_coverage
from moveup_offline.models.site_rules import counted, reach
from moveup_offline.models.table_scores import TableScores
from moveup_offline.models.tables import best_table, homes_for_tables
from moveup_offline.models.td_mexclp import costs_of, home_sites, homes_problem
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Level, PlacementProblem


def evaluated(region: Region, given: Tables | Plan, method: Method) -> Evaluation:
    if isinstance(given, Tables):
        return _evaluate_tables(region, given, method)
    return _evaluate_plan(region, given, method)


def _evaluate_tables(region: Region, tables: Tables, method: Method) -> Evaluation:
    """The optimal table has as many levels, and may change as many sites, as the given one."""
    homes, periods, solved = homes_for_tables(region, method), [], []
    warnings = list(homes.warnings)
    for period, best_homes in zip(region.periods, homes.periods, strict=True):
        given, notes = _for_fleet(tables.of(period.name), period, best_homes.homes)
        x = _placed(region, given)
        alike, loosened = _as_free_as(region, x)
        best, stopped = best_table(alike, period, best_homes.homes, method, given)
        problem = table_problem(alike, period, len(x))
        where = f"period {period.name}: " * (len(region.periods) > 1)
        warnings += [
            where + note for note in (*notes, *loosened, *_broken("table", problem, x))
        ] + stopped
        periods.append([_table(alike, period, problem, table) for table in (given, best)])
        solved.append(best)
    scores = [_weekly(region, list(side)) for side in zip(*periods, strict=True)]
    least_proven = max(solved, key=lambda table: table.gap or 0)
    return _evaluation(region, "table", periods, scores, least_proven, warnings)


def _evaluate_plan(region: Region, plan: Plan, method: Method) -> Evaluation:
    """The optimal plan has the same units in each period, under the rules of `[locate]`."""
    homes = {period.name: period.homes for period in plan.periods}
    region, warnings = _with_fleet(region, [len(homes[period.name]) for period in region.periods])
    best = home_sites(region, method, rival=plan)
    given_periods, given_scores = _plan(region, [homes[period.name] for period in region.periods])
    best_periods, best_scores = _plan(region, [period.homes for period in best.periods])
    problem = homes_problem(
        region, region.periods, list(map(region.response_s, region.periods)), lambda _: ()
    )
    warnings += _broken(
        "plan", problem, np.array([counted(region, p.homes) for p in given_periods])
    )
    periods, scores = zip(given_periods, best_periods, strict=True), (given_scores, best_scores)
    return _evaluation(region, "plan", periods, scores, best, warnings + best.warnings)


def _evaluation(
    region: Region,
    kind: Literal["table", "plan"],
    periods: Iterable[Sequence[Deployment]],
    scores: Sequence[Scores],
    proof: Table | Plan,
    warnings: list[str],
) -> Evaluation:
    """Each period, and `scores`, holds the given one and then the optimal one."""
    (given, best), maximises = scores, kind == "plan" or region.settings.table.model == "mecrp"
    higher, lower = (best, given) if maximises else (given, best)
    return Evaluation(
        **given.model_dump(),
        region=region.settings.name,
        kind=kind,
        optimal=best,
        gain=Scores(
            objective=higher.objective - lower.objective,
            expected_coverage=best.expected_coverage - given.expected_coverage,
            mean_response_s=given.mean_response_s - best.mean_response_s,
        ),
        gap=proof.gap or 0,
        status=proof.status or "",
        periods=[
            PeriodEvaluation(name=period.name, given=own, optimal=optimal)
            for period, (own, optimal) in zip(region.periods, periods, strict=True)
        ],
        warnings=warnings,
    )


def _for_fleet(table: Table, period: Period, best_homes: list[str]) -> tuple[Table, list[str]]:
    """The table without levels that the fleet cannot reach, and with a home for each unit."""
    levels, homes, notes = table.levels[: period.units], table.homes, []
    if len(levels) < len(table.levels):
        notes.append(f"the fleet has {period.units} units, so the levels past that are left out")
    if len(homes) != period.units and len(levels) == period.units:
        homes = levels[-1]
    elif len(homes) != period.units:
        homes = best_homes
        notes.append(
            f"the table ends at level {len(levels)} and lacks home sites for {period.units} units, "
            "so the optimal ones stand in above it"
        )
    return Table(period=table.period, levels=levels, homes=homes), notes


def _as_free_as(region: Region, x: Ints) -> tuple[Region, list[str]]:
    """The region with the threshold of the table `x`, and room for its changes."""
    region = region.changed({"policy.threshold": len(x)})
    changes = [int(np.maximum(low - high, 0).sum()) for low, high in pairwise(x)]
    if all(count <= changes_allowed(region.settings, k) for k, count in enumerate(changes, 1)):
        return region, []
    note = f"the table gives up {max(changes)} sites between two levels, so the optimal one may too"
    return region.changed({"table.changes": max(changes)}), [note.replace(" 1 sites", " a site")]


def _with_fleet(region: Region, units: list[int]) -> tuple[Region, list[str]]:
    if units == [period.units for period in region.periods]:
        return region, []
    own = {f"periods.{index}.units": units[index] for index in range(len(region.settings.periods))}
    fleet = ", ".join(map(str, units))
    note = f"the plan has {fleet} units, unlike the region; both plans are scored with that fleet"
    return region.changed({"fleet.units": max(units), **own}), [note]


def _placed(region: Region, table: Table) -> Ints:
    x = [counted(region, sites) for sites in table.levels]
    return np.array(x, int).reshape(len(x), len(region.sites))


def _broken(kind: str, problem: PlacementProblem, x: Ints) -> list[str]:
    return [f"the {kind} breaks a rule that the optimal one keeps: {n}" for n in problem.broken(x)]


def _table(region: Region, period: Period, problem: PlacementProblem, table: Table) -> Deployment:
    x = _placed(region, table)
    scores = TableScores(region, period, x, counted(region, table.homes))
    coverage, level_coverage = scores.coverage()
    return Deployment(
        objective=as_defined(region, problem, problem.cost(x)),
        expected_coverage=coverage,
        mean_response_s=scores.mean_response_s(),
        levels=table.levels,
        homes=table.homes,
        level_coverage=level_coverage.tolist(),
    )


def _plan(region: Region, homes: list[list[str]]) -> tuple[list[Deployment], Scores]:
    x, periods = np.array([counted(region, sites) for sites in homes]), []
    for period, sites, own in zip(region.periods, homes, x, strict=True):
        coverage = float(expected_coverage(period, reach(region, period), own))
        times = Costs(region.response_s(period), period.demand)
        level = Level(times, busy_ranks(period.busy_fraction, period.units))
        mean_s = times.expected(own, level.tail) / level.tail[0]
        scores = Scores(objective=coverage, expected_coverage=coverage, mean_response_s=mean_s)
        periods.append(Deployment(**dict(scores), levels=[], homes=sites, level_coverage=[]))
    weekly, costs = _weekly(region, periods), costs_of(region, x)
    objective = weekly.objective - costs["opening_cost"] - costs["relocation_cost"]
    return periods, weekly.model_copy(update={"objective": objective})


def _weekly(region: Region, periods: list[Deployment]) -> Scores:
    shares = [period.call_share for period in region.periods]
    means = {key: np.dot(shares, [getattr(p, key) for p in periods]) for key in Scores.model_fields}
    return Scores(**means)
