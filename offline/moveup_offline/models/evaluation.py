"""Scoring a user's own table or plan, beside the optimal one of the same size."""

from itertools import pairwise

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.evaluations import Deployment, Evaluation, PeriodEvaluation, Scores
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import Table, Tables
from moveup_offline.models.mexprep import as_defined, changes_allowed, table_problem
from moveup_offline.models.siting import counted, expected_coverage, openings_of, reach
from moveup_offline.models.table_scores import TableScores
from moveup_offline.models.tables import best_table, homes_for_tables
from moveup_offline.models.td_mexclp import costs_of, home_sites
from moveup_offline.solver import Costs, Level, Method, PlacementProblem, busy_ranks


def evaluate_tables(region: Region, tables: Tables, method: Method) -> Evaluation:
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
        warnings += [where + note for note in (*notes, *loosened, *_broken(problem, x))] + stopped
        scored = [_table(alike, period, problem, table) for table in (given, best)]
        periods.append(PeriodEvaluation(name=period.name, given=scored[0], optimal=scored[1]))
        solved.append(best)
    given_scores = _weekly(region, [period.given for period in periods])
    best_scores = _weekly(region, [period.optimal for period in periods])
    least_proven = max(solved, key=lambda table: table.gap or 0)
    return Evaluation(
        **given_scores.model_dump(),
        region=region.settings.name,
        kind="table",
        optimal=best_scores,
        gain=_gain(given_scores, best_scores, maximises=region.settings.table.model == "mecrp"),
        gap=least_proven.gap or 0,
        status=least_proven.status or "",
        periods=periods,
        warnings=warnings,
    )


def evaluate_plan(region: Region, plan: Plan, method: Method) -> Evaluation:
    """The optimal plan has the same units in each period, under the rules of `[locate]`."""
    homes = {period.name: period.homes for period in plan.periods}
    region, warnings = _with_fleet(region, [len(homes[period.name]) for period in region.periods])
    best = home_sites(region, method, rival=plan)
    given_periods, given_scores = _plan(region, [homes[period.name] for period in region.periods])
    best_periods, best_scores = _plan(region, [period.homes for period in best.periods])
    warnings += _plan_breaks(region, np.array([counted(region, p.homes) for p in given_periods]))
    return Evaluation(
        **given_scores.model_dump(),
        region=region.settings.name,
        kind="plan",
        optimal=best_scores,
        gain=_gain(given_scores, best_scores, maximises=True),
        gap=best.gap or 0,
        status=best.status or "",
        periods=[
            PeriodEvaluation(name=period.name, given=given, optimal=optimal)
            for period, given, optimal in zip(
                region.periods, given_periods, best_periods, strict=True
            )
        ],
        warnings=warnings + best.warnings,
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


def _broken(problem: PlacementProblem, x: Ints) -> list[str]:
    pairs = zip(problem.levels, x, strict=True)
    names = [rule.name for level, own in pairs for rule in level.rules if not rule.allows(own)]
    return [
        f"the table breaks a rule that the optimal one keeps: {n}" for n in dict.fromkeys(names)
    ]


def _plan_breaks(region: Region, x: Ints) -> list[str]:
    names, openings = [], openings_of(region)
    if openings and openings.open(x).sum() > openings.limit:
        names.append(openings.name)
    covers = (reach(region, period) for period in region.periods)
    missed = (own.any(axis=0) & (units @ own == 0) for own, units in zip(covers, x, strict=True))
    if region.settings.locate.cover_all and any(zones.any() for zones in missed):
        names.append("a unit within reach of every zone (locate.cover_all)")
    return [f"the plan breaks a rule that the optimal one keeps: {name}" for name in names]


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
        periods.append(
            Deployment(
                objective=coverage,
                expected_coverage=coverage,
                mean_response_s=times.nearest + level.excess(own) / level.tail[0],
                levels=[],
                homes=sites,
                level_coverage=[],
            )
        )
    weekly, costs = _weekly(region, periods), costs_of(region, x)
    objective = weekly.objective - costs["opening_cost"] - costs["relocation_cost"]
    return periods, weekly.model_copy(update={"objective": objective})


def _weekly(region: Region, periods: list[Deployment]) -> Scores:
    shares = [period.call_share for period in region.periods]
    means = {key: np.dot(shares, [getattr(p, key) for p in periods]) for key in Scores.model_fields}
    return Scores(**means)


def _gain(given: Scores, best: Scores, maximises: bool) -> Scores:
    higher, lower = (best, given) if maximises else (given, best)
    return Scores(
        objective=higher.objective - lower.objective,
        expected_coverage=best.expected_coverage - given.expected_coverage,
        mean_response_s=given.mean_response_s - best.mean_response_s,
    )
