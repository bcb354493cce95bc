"""Printing tables, and how a user's own table or plan compares."""

from collections import Counter
from itertools import pairwise
from textwrap import fill

from moveup.cli.output import print_table
from moveup.cli.plan_sheet import print_sites, site_label
from moveup_contracts.evaluations import Evaluation, PeriodEvaluation
from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables


def print_tables(region: Region, tables: Tables) -> None:
    for index, table in enumerate(tables.tables):
        print("\n" * (index > 0) + f"{_title(region, table.period)}: {len(table.homes)} units\n")
        if table.levels:
            _print_levels(region, table.levels)
            print()
        print(
            fill(f"Home sites: {_sites(region, Counter(table.homes))}", 100, subsequent_indent="  ")
        )
        print(_verdict(table))


def print_evaluation(region: Region, evaluation: Evaluation) -> None:
    for period in evaluation.periods:
        print(f"{_title(region, period.name)}\n")
        (_print_level_gains if period.given.levels else _print_home_changes)(region, period)
        print()
    given, best, gain = evaluation, evaluation.optimal, evaluation.gain
    coverage = [f"{each.expected_coverage:.2%}" for each in (given, best)]
    response = [f"{each.mean_response_s:z.0f} s" for each in (given, best, gain)]
    rows = [
        ["Expected coverage", *coverage, f"{100 * gain.expected_coverage:z.2f} points"],
        ["Mean response", *response],
        ["Objective", *(f"{each.objective:z.6g}" for each in (given, best, gain))],
    ]
    optimal = "Best found" if evaluation.status == "time_limit" else "Optimal"
    print_table(["", f"Your {evaluation.kind}", optimal, "Gain"], rows)


def _print_levels(region: Region, levels: list[list[str]]) -> None:
    steps = list(pairwise(map(Counter, [[], *levels])))
    if any(low - high for low, high in steps):
        rows = [[str(high.total()), _sites(region, high)] for _, high in steps]
        print_table(["Free", "Sites"], rows, "rl")
        return
    rows = [[str(high.total()), _sites(region, high - low)] for low, high in steps]
    print_table(["Free", "Post as above, and at"], rows, "rl")


def _print_level_gains(region: Region, period: PeriodEvaluation) -> None:
    given, best, rows = period.given, period.optimal, []
    for index, (own, other) in enumerate(zip(given.levels, best.levels, strict=True)):
        coverage = [f"{each.level_coverage[index]:.1%}" for each in (given, best)]
        moves = [_sites(region, Counter(a) - Counter(b)) for a, b in ((own, other), (other, own))]
        rows.append([str(len(own)), *coverage, *moves])
    print_table(["Free", "Your coverage", "Optimal", "Give up", "Post at"], rows, "rrrll")


def _print_home_changes(region: Region, period: PeriodEvaluation) -> None:
    given, best = Counter(period.given.homes), Counter(period.optimal.homes)
    used = [site for site in region.sites.ids if given[site] or best[site]]
    print_sites(region, ["Your units", "Optimal"], [given, best], used)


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
