"""`moveup compare`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from moveup.api.load import load
from moveup.cli import options
from moveup.cli.build import SolverOption, WriteModelOption
from moveup.cli.output import print_json, print_table, showing_progress, warn
from moveup_contracts.errors import InputError
from moveup_contracts.studies import Contender, ModelComparison
from moveup_offline.compare.study import compare_models
from moveup_offline.files.comparison import write_comparison
from moveup_offline.solver.method import Method

_RANGE = re.compile(r"([1-9][0-9]{0,4})(?:(?:-|–|\.\.)([1-9][0-9]{0,4}))?")
_COLUMNS = {
    "response_s": ("Response (s)", ".0f"),
    "quality": ("Quality", ".4f"),
    "survival": ("Survival", ".2%"),
    "coverage": ("Coverage", ".2%"),
}


def command(
    region: options.RegionArgument,
    sites: Annotated[
        list[str] | None,
        typer.Option(metavar="COUNTS", help="Site counts, as in 4,8,12 or 4-8. Default: four."),
    ] = None,
    model: Annotated[
        list[str] | None, typer.Option(help="A model to include. Repeatable. Default: all.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the results here, as CSV.")] = None,
    solver: SolverOption = "fast",
    write_model: WriteModelOption = None,
    seed: options.SeedOption = 0,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Compare location models by four indicators and by efficiency."""
    loaded, counts = load(region, options.overrides(settings)), site_counts(sites or ())
    with showing_progress() as progress:
        method = Method(solver, write_model, progress)
        comparison = compare_models(loaded, method, model or (), counts, seed)
    if out:
        write_comparison(out, comparison)
    if report:
        from moveup.reports import write_compare_report  # plotting is slow to import

        write_compare_report(report, loaded, comparison)
    for warning in comparison.warnings:
        warn(warning)
    if as_json:
        print_json(comparison.model_dump(mode="json"))
    else:
        _print(comparison)


def site_counts(texts: Sequence[str]) -> list[int]:
    """The numbers in texts such as "4,8,12" and "4-8"."""
    counts: set[int] = set()
    for text in texts:
        for part in text.split(","):
            match = _RANGE.fullmatch("".join(part.split()) if "-" in part else part.strip())
            if not match or (first := int(match[1])) > (last := int(match[2] or first)):
                raise InputError(f"--sites takes counts from 1 up, as in 4,8 or 4-8, not {text!r}")
            counts.update(range(first, last + 1))
    return sorted(counts)


def _print(comparison: ModelComparison) -> None:
    print(f"{comparison.region}: means over {comparison.scenarios:,} scenarios\n")
    titles = [text for title, _ in _COLUMNS.values() for text in (title, "CV")]
    plans = sorted(comparison.plans, key=lambda plan: plan.sites)
    print_table(["Sites", "Model", *titles, "Efficiency"], map(_row, plans), "rl")
    print("\nCV is the standard deviation between scenarios, as a share of the mean.")


def _row(plan: Contender) -> list[str]:
    cells = [str(plan.sites), plan.model]
    for name, (_, form) in _COLUMNS.items():
        cells += format(plan.indicators[name].mean, form), f"{plan.indicators[name].cv:.1%}"
    return [*cells, f"{plan.efficiency:.1%}"]
