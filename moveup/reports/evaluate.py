"""The report on a user's own table or plan, beside the optimal one."""

from collections import Counter
from pathlib import Path
from typing import Any

from moveup.reports.coverage import Reach, reaches
from moveup.reports.map_legends import by_chance, by_change
from moveup.reports.page import write_page
from moveup.reports.plots.canvas import BLUE, GREY
from moveup.reports.plots.table_levels import table_levels
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.arrays import Floats
from moveup_contracts.evaluations import Deployment, Evaluation, PeriodEvaluation
from moveup_contracts.region import Region


def write_evaluate_report(path: Path, region: Region, evaluation: Evaluation) -> None:
    by_name = reaches(region)
    periods = [_period(by_name[each.name], each, evaluation.kind) for each in evaluation.periods]
    write_page(path, "evaluate", region, evaluation=evaluation, periods=periods)


def _period(reach: Reach, own: PeriodEvaluation, kind: str) -> dict[str, Any]:
    given, optimal = own.given, own.optimal
    before, after = _chance(reach, given), _chance(reach, optimal)
    homes = [Counter(each.homes) if kind == "plan" else None for each in (given, optimal)]
    lines = [
        ("Your table", GREY, given.level_coverage),
        ("The solver's", BLUE, optimal.level_coverage),
    ]
    both = zip(given.levels, optimal.levels, strict=False)
    return {
        "period": reach.period,
        "given": given,
        "optimal": optimal,
        "changes": [_change(*sites) for sites in both],
        "homes": _change(given.homes, optimal.homes),
        "plot": given.levels and table_levels(lines, reach.level_chances),
        "map": zone_map(reach.region, by_chance(before), homes[0]),
        "change": zone_map(reach.region, by_change(after - before, "Change in cover"), homes[1]),
    }


def _chance(reach: Reach, deployment: Deployment) -> Floats:
    """Of a free unit in reach, as [zone]. Past a table's last level, units are at their homes."""
    if not deployment.levels:
        return reach.chance(deployment.homes)
    placed = deployment.levels + [deployment.homes or deployment.levels[-1]] * reach.period.units
    return reach.level_chances @ [reach.chance(sites) for sites in placed[: reach.period.units]]


def _change(given: list[str], optimal: list[str]) -> dict[str, Counter[str]]:
    return {"out": Counter(given) - Counter(optimal), "in": Counter(optimal) - Counter(given)}
