"""Printing tables, and how a user's own table or plan compares."""

from collections import Counter
from itertools import pairwise
from textwrap import fill

from moveup.cli.output import print_table
from moveup.cli.plan_sheet import print_sites, site_label
from moveup_contracts.evaluations import Evaluation, PeriodEvaluation
from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables, Tier


def print_tables(region: Region, tables: Tables) -> None:
    for index, table in enumerate(tables.tables):
        print("\n" * (index > 0) + f"{_title(region, table.period)}: {len(table.homes)} units\n")
        for tier in table.split:
            if tier.levels:
                _print_levels(region, tier)
                print()
        for tier in table.split:
            _print_sites(region, f"{tier.name} home sites".strip(), tier.homes)
        print(_verdict(table))
        if shares := [f"{name}: {own:.2%}" for name, own in table.coverage_by_priority.items()]:
            print(f"By priority, {', '.join(shares)}.")
    if tables.closed_sites:
        print()
        _print_sites(region, "closed sites, which no policy uses", tables.closed_sites)


def _print_sites(region: Region, title: str, sites: list[str]) -> None:
    text = f"{title[0].upper()}{title[1:]}: {_sites(region, Counter(sites)) or 'none'}"
    print(fill(text, 100, subsequent_indent="  "))


def print_evaluation(region: Region, evaluation: Evaluation) -> None:
    for period in evaluation.periods:
        print(f"{_title(region, period.name)}\n")
        (_print_level_gains if period.given.levels else _print_home_changes)(region, period)
        print()
    print_table(evaluation.summary.header, evaluation.summary.rows)


def _print_levels(region: Region, tier: Tier) -> None:
    steps, free = list(pairwise(map(Counter, [[], *tier.levels]))), f"Free {tier.name}".strip()
    if any(low - high for low, high in steps):
        rows = [[str(high.total()), _sites(region, high)] for _, high in steps]
        print_table([free, "Sites"], rows, "rl")
        return
    rows = [[str(high.total()), _sites(region, high - low)] for low, high in steps]
    print_table([free, "Post as above, and at"], rows, "rl")


def _print_level_gains(region: Region, period: PeriodEvaluation) -> None:
    given, best, rows = period.given, period.optimal, []
    for index, (own, other) in enumerate(zip(given.levels, best.levels, strict=True)):
        coverage = [f"{each.level_coverage[index]:.1%}" for each in (given, best)]
        moves = [_sites(region, Counter(a) - Counter(b)) for a, b in ((own, other), (other, own))]
        rows.append([str(len(own)), *coverage, *moves])
    print_table(["Free", "Your coverage", "Optimal", "Give up", "Post at"], rows, "rrrll")
    for tier in best.tiers:
        print(f"\nThe optimal table for {tier.name}:\n")
        _print_levels(region, tier)


def _print_home_changes(region: Region, period: PeriodEvaluation) -> None:
    columns = {
        f"{title} {name}".strip(): Counter(homes)
        for title, own in (("Your units", period.given), ("Optimal", period.optimal))
        for name, homes in [(tier.name, tier.homes) for tier in own.tiers] or [("", own.homes)]
    }
    used = [site for site in region.sites.ids if any(own[site] for own in columns.values())]
    print_sites(region, columns, used)


def _verdict(table: Table) -> str:
    coverage = f"Expected coverage {table.expected_coverage or 0:.2%}."
    if not table.levels:
        return coverage
    proof = "optimal" if table.status == "optimal" else f"gap {table.gap or 0:.4%}"
    stopped = " at the time limit" * (table.status == "time_limit")
    return (
        f"{coverage} Objective {table.objective:.6g}, {proof}{stopped}, in {table.seconds:.2f} s."
    )


def _title(region: Region, period: str) -> str:
    return region.settings.name + f", {period}" * bool(region.settings.periods)


def _sites(region: Region, units: Counter[str]) -> str:
    return ", ".join(site_label(region, site) + f" ×{n}" * (n > 1) for site, n in units.items())
