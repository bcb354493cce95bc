"""Scoring a user's own table or plan, beside the optimal one of the same size."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.evaluations import Deployment, Evaluation, PeriodEvaluation, Scores
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import Table, Tables
from moveup_offline.models.mexprep import as_defined, changes_allowed, table_mix, table_problem
from moveup_offline.models.response_costs import ResponseCosts
from moveup_offline.models.scoring import Promises, Scorer, earned
from moveup_offline.models.site_rules import listed
from moveup_offline.models.tables import (
    best_table,
    closed_by,
    homes_for_tables,
    in_order,
    levels_of,
    shut,
)
from moveup_offline.models.td_mexclp import Homes, costs_of, placed
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import PlacementProblem, by_site


def evaluated(region: Region, given: Tables | Plan, method: Method) -> Evaluation:
    if isinstance(given, Tables):
        return _evaluate_tables(region, given, method)
    return _evaluate_plan(region, given, method)


def _evaluate_tables(region: Region, tables: Tables, method: Method) -> Evaluation:
    """The optimal table has as many levels, and may change as many sites, as the given one."""
    homes, tiers = homes_for_tables(region, method), Tiers(region)
    periods, solved, warnings = [], [], list(homes.warnings)
    closed = closed_by(region, homes)
    for period, best_homes in zip(region.periods, placed(region, homes), strict=True):
        given, responses = tables.of(period.name), ResponseCosts.of(region, period)
        x = levels_of(region, period, given)
        at_home, notes = _homes_for(region, period, given, x, best_homes)
        alike, loosened = _as_free_as(region, x)
        best, stopped = best_table(alike, period, best_homes, closed, method, given)
        problem = table_problem(responses, period, len(x), [shut(region, closed)])
        where = f"period {period.name}: " * (len(region.periods) > 1)
        warnings += [
            where + n for n in (*notes, *loosened, *_broken("table", problem, x))
        ] + stopped
        scorer = _weighted(responses, period, table_mix(region.settings))
        pair = []
        for table, own, own_homes in (
            (given, x, at_home),
            (best, levels_of(region, period, best), best_homes),
        ):
            cost = sum(
                scorer.placement(row, level.tail)[1].sum()
                for row, level in zip(own, problem.levels, strict=True)
            )
            objective = as_defined(region, problem, cost)
            pair.append(_deployment(responses, period, objective, own_homes, own, table))
        periods.append(pair)
        solved.append(best)
    warnings += _without_tiers("table", tiers, all(table.tiers for table in tables.tables))
    scores = [_weekly(region, list(side)) for side in zip(*periods, strict=True)]
    least_proven = max(solved, key=lambda table: table.gap or 0)
    maximises = region.settings.table.model == "mecrp"
    return _evaluation(region, "table", maximises, periods, scores, least_proven, warnings)


def _evaluate_plan(region: Region, plan: Plan, method: Method) -> Evaluation:
    """The optimal plan has the same units in each period, under the rules of `[locate]`."""
    region, warnings = _with_fleet(region, plan)
    model, x = Homes.of(region), placed(region, plan)
    best = model.solve("td-mexclp", method, rival=plan)
    periods, scores = zip(*(_plan(model, own) for own in (x, placed(region, best))), strict=True)
    warnings += _broken("plan", model.problem, x) + best.warnings
    warnings += _without_tiers("plan", Tiers(region), x.shape[1] == model.problem.sites)
    pairs = zip(*periods, strict=True)
    return _evaluation(region, "plan", model.maximises, pairs, scores, best, warnings)


def _evaluation(
    region: Region,
    kind: Literal["table", "plan"],
    maximises: bool,
    periods: Iterable[Sequence[Deployment]],
    scores: Sequence[Scores],
    proof: Table | Plan,
    warnings: list[str],
) -> Evaluation:
    """Each period, and `scores`, holds the given one and then the optimal one."""
    given, best = scores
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
            coverage_by_priority={
                name: best.coverage_by_priority[name] - own
                for name, own in given.coverage_by_priority.items()
            },
        ),
        gap=proof.gap or 0,
        status=proof.status or "",
        periods=[
            PeriodEvaluation(name=period.name, given=own, optimal=optimal)
            for period, (own, optimal) in zip(region.periods, periods, strict=True)
        ],
        warnings=warnings,
    )


def _homes_for(
    region: Region, period: Period, table: Table, x: Ints, best_homes: Ints
) -> tuple[Ints, list[str]]:
    """A home for each unit, and notes on where the table's levels `x` do not fit the fleet."""
    tiers, notes = Tiers(region), []
    if len(table.levels) > period.units:
        notes.append(f"the fleet has {period.units} units, so the levels past that are left out")
    homes = [tier.homes for tier in (tiers.regrouped(table.tiers) if table.tiers else table.split)]
    if list(map(len, homes)) in ([period.units], tiers.units(period).tolist()):
        return tiers.counted(homes), notes
    if len(x) == period.units:
        return x[-1], notes
    note = f"the table ends at level {len(x)} and lacks home sites for {period.units} units"
    return best_homes, [*notes, f"{note}, so the optimal ones stand in above it"]


def _as_free_as(region: Region, x: Ints) -> tuple[Region, list[str]]:
    """The region with the threshold of the table `x`, and room for its changes."""
    region = region.changed({"policy.threshold": len(x)})
    changes = [int(np.maximum(low - high, 0).sum()) for low, high in pairwise(x)]
    if all(count <= changes_allowed(region.settings, k) for k, count in enumerate(changes, 1)):
        return region, []
    note = f"the table gives up {max(changes)} sites between two levels, so the optimal one may too"
    return region.changed({"table.changes": max(changes)}), [note.replace(" 1 sites", " a site")]


def _with_fleet(region: Region, plan: Plan) -> tuple[Region, list[str]]:
    tiers = Tiers(region)
    units = placed(region, plan).reshape(len(region.periods), -1, len(region.sites)).sum(axis=2)
    own = [tiers.units(p).tolist() if units.shape[1] > 1 else [p.units] for p in region.periods]
    if np.array_equal(units, own):
        return region, []
    sections = [f"periods.{index}" for index in range(len(region.settings.periods))] or ["fleet"]
    changes: dict[str, object] = {"fleet.units": int(units.sum(axis=1).max())}
    for section, counts in zip(sections, units.tolist(), strict=True):
        changes[f"{section}.units"] = sum(counts)
        if len(counts) > 1:
            changes[f"{section}.classes"] = {
                c[0]: n for c, n in zip(tiers.classes, counts, strict=True)
            }
    fleet = ", ".join(" + ".join(map(str, counts)) for counts in units)
    note = f"the plan has {fleet} units, unlike the region; both plans are scored with that fleet"
    return region.changed(changes), [note]


def _without_tiers(kind: str, tiers: Tiers, named: bool) -> list[str]:
    note = f"the {kind} does not say which class waits where, so it is scored with them at random"
    return [] if named or len(tiers) == 1 else [note]


def _broken(kind: str, problem: PlacementProblem, x: Ints) -> list[str]:
    """A placement without tiers gets the benefit of the doubt: its units are of the first."""
    x = np.pad(x, [(0, 0), (0, problem.sites - x.shape[1] if len(x) else 0)])
    return [f"the {kind} breaks a rule that the optimal one keeps: {n}" for n in problem.broken(x)]


def _weighted(responses: ResponseCosts, period: Period, mix: Mapping[str, float]) -> Scorer:
    tiers = Tiers(responses.region)
    return Scorer(period, responses.expected(mix), responses.weighted_demand, tiers)


def _deployment(
    responses: ResponseCosts,
    period: Period,
    objective: float,
    homes: Ints,
    x: Ints | None = None,
    table: Table | None = None,
) -> Deployment:
    """Of a plan's homes, or of a table whose levels are `x`."""
    region, promises = responses.region, Promises(period, responses)
    (late, by_level), ((answered, total_s), _) = (
        (scorer.placement(homes), np.zeros((0, 2))) if x is None else scorer.table(x, homes)
        for scorer in (promises.late, promises.seconds)
    )
    tiers = Tiers(region).homes(homes) if len(homes) > len(region.sites) else []
    return Deployment(
        objective=objective,
        expected_coverage=earned(late),
        coverage_by_priority=promises.by_priority(late),
        mean_response_s=total_s.sum() / answered.sum(),
        levels=[] if x is None else in_order(region, by_site(x, len(region.sites))),
        homes=listed(region, by_site(homes, len(region.sites))),
        tiers=Tiers(region).regrouped(table.tiers) if table and table.tiers else tiers,
        level_coverage=[earned(np.asarray(sums)) for sums in by_level],
    )


def _plan(model: Homes, x: Ints) -> tuple[list[Deployment], Scores]:
    region, periods = model.region, []
    for period, responses, own in zip(region.periods, model.responses, x, strict=True):
        sums = _weighted(responses, period, model.mix).placement(own)
        objective = earned(sums) if model.maximises else sums[1].sum()
        periods.append(_deployment(responses, period, objective, own))
    weekly, costs = _weekly(region, periods), costs_of(region, x)
    paid = model.late_call * (costs["opening_cost"] + costs["relocation_cost"])
    objective = weekly.objective + (-paid if model.maximises else paid)
    return periods, weekly.model_copy(update={"objective": objective})


def _weekly(region: Region, periods: list[Deployment]) -> Scores:
    calls = (
        np.array([p.call_share * p.priority_demand.sum(axis=1) for p in region.periods]) + 1e-300
    )
    by_priority = {
        name: np.average([p.coverage_by_priority[name] for p in periods], weights=own)
        for name, own in zip(periods[0].coverage_by_priority, calls.T, strict=False)
    }
    keys, shares = Scores.model_fields.keys() - {"coverage_by_priority"}, calls.sum(axis=1)
    means = {key: np.dot(shares, [getattr(p, key) for p in periods]) for key in keys}
    return Scores(**means, coverage_by_priority=by_priority)
