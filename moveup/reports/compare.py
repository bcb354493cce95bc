"""The report of the comparison of location models."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from moveup.reports import words
from moveup.reports.coverage import sites_map
from moveup.reports.page import write_page
from moveup.reports.plots.efficiency import efficiency
from moveup.reports.plots.indicator import indicator
from moveup_contracts.region import Region
from moveup_contracts.studies import Contender, ModelComparison

_INDICATORS = {
    "coverage": "On time",
    "response_s": "Mean response",
    "quality": "Service quality",
    "survival": "Survival",
}
_MOST_MAPS, _MOST_BARS = 6, 30


class Alike(NamedTuple):
    """Models that open the same sites, and so score the same."""

    models: list[str]
    plan: Contender
    unproven: bool  # for some of them


def write_compare_report(path: Path, region: Region, comparison: ModelComparison) -> None:
    distinct = _distinct(comparison.plans)
    counts = [list(own) for _, own in groupby(distinct, key=lambda each: each.plan.sites)]
    efficient = sorted(distinct, key=lambda each: -each.plan.efficiency)
    bars = [(_title(each), each.plan) for each in efficient[:_MOST_BARS]]
    write_page(
        path,
        "compare",
        region,
        comparison=comparison,
        indicators=_INDICATORS,
        counts=counts,
        maps=[sites_map(region, own[0].plan.open_sites) for own in counts[:_MOST_MAPS]],
        plots={
            name: indicator(comparison.plans, name, title) for name, title in _INDICATORS.items()
        },
        efficiency=efficiency(bars, _INDICATORS),
    )


def _distinct(plans: list[Contender]) -> list[Alike]:
    """By number of sites, and then with the most on time first."""
    same: dict[frozenset[str], list[Contender]] = {}
    for plan in sorted(plans, key=lambda each: (each.sites, -each.indicators["coverage"].mean)):
        same.setdefault(frozenset(plan.open_sites), []).append(plan)
    return [
        Alike(
            list(dict.fromkeys(plan.model for plan in own)),
            own[0],
            any(plan.status == "time_limit" for plan in own),
        )
        for own in same.values()
    ]


def _title(alike: Alike) -> str:
    first, *others = alike.models
    return f"{words.counted(alike.plan.sites, 'site')}: {first}" + f" +{len(others)}" * bool(others)
