"""The report on a user's own table or plan, beside the optimal one."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from moveup.reports.coverage import SiteCover, at_homes, parked, site_covers
from moveup.reports.map_legends import by_chance, by_change
from moveup.reports.page import write_page
from moveup.reports.plots.canvas import BLUE, GREY
from moveup.reports.plots.table_levels import table_levels
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.arrays import Floats
from moveup_contracts.evaluations import Deployment, Evaluation, PeriodEvaluation
from moveup_contracts.region import Region
from moveup_contracts.tables import Tier
from moveup_offline.models.tiers import free_mixes


def write_evaluate_report(path: Path, region: Region, evaluation: Evaluation) -> None:
    covers = site_covers(region)
    periods = [_period(covers[each.name], each, evaluation.kind) for each in evaluation.periods]
    write_page(path, "evaluate", region, evaluation=evaluation, periods=periods)


def _period(cover: SiteCover, own: PeriodEvaluation, kind: str) -> dict[str, Any]:
    given, optimal, region = own.given, own.optimal, cover.region
    before, after = (cover.by_zone(_chance(cover, each)) for each in (given, optimal))
    homes = [Counter(each.homes) if kind == "plan" else None for each in (given, optimal)]
    lines = [
        ("Your table", GREY, given.level_coverage),
        ("The solver's", BLUE, optimal.level_coverage),
    ]
    # Tier by tier, unless one of the two does not say which class waits where.
    pairs: list[tuple[str, Tier | Deployment, Tier | Deployment]] = [("", given, optimal)]
    if given.tiers and len(given.tiers) == len(optimal.tiers):
        pairs = [(a.name, a, b) for a, b in zip(given.tiers, optimal.tiers, strict=True)]
    return {
        "period": cover.period,
        "given": given,
        "optimal": optimal,
        "tiers": [
            {
                "name": name,
                "levels": list(map(_change, yours.levels, best.levels)),
                "homes": _change(yours.homes, best.homes),
            }
            for name, yours, best in pairs
        ],
        "plot": given.levels and table_levels(lines, cover.level_chances(cover.period.units)),
        "map": zone_map(region, by_chance(before), homes[0]),
        "change": zone_map(region, by_change(after - before, "Change in cover"), homes[1]),
    }


def _chance(cover: SiteCover, deployment: Deployment) -> Floats:
    """As [priority, zone]. Past a table's last level, units are at their homes."""
    period, levels, tiers = cover.period, deployment.levels, deployment.tiers
    homes = at_homes(deployment.homes, tiers)
    if not levels:
        return cover.chance(homes)
    placed = [parked(sites) for sites in levels]
    if tiers:
        mixes = free_mixes(np.array([len(tier.homes) for tier in tiers]), period.busy_fraction)[0]
        placed = [
            [unit for t, n in zip(tiers, free, strict=True) for unit in parked(t.level(n), t)]
            for free in mixes[1 : len(levels) + 1]
        ]
    placed += [homes or placed[-1]] * period.units
    chances = [cover.chance(units) for units in placed[: period.units]]
    return np.tensordot(cover.level_chances(period.units), chances, 1)


def _change(given: list[str], optimal: list[str]) -> dict[str, Counter[str]]:
    return {"out": Counter(given) - Counter(optimal), "in": Counter(optimal) - Counter(given)}
