"""`moveup compare`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from moveup.api.load import load
from moveup.api.locate import replays_of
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
    trace: Annotated[
        Path | None, typer.Argument(metavar="[TRACE]", help="Replay each plan on these past calls.")
    ] = None,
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
    replay: Annotated[
        bool, typer.Option("--replay", help="Also replay each plan, by default on generated calls.")
    ] = False,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    calls: options.CallsOption = None,
    seed: options.SeedOption = 0,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Compare location models by four indicators and by efficiency."""
    loaded, counts = load(region, options.overrides(settings)), site_counts(sites or ())
    with showing_progress() as progress:
        method = Method(solver, write_model, progress)
        replays = replays_of(loaded, trace, where or (), since, until, calls, seed, progress)
        wanted = replays if replay or replays.given is not None else None
        comparison = compare_models(loaded, method, model or (), counts, seed, wanted)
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
    titles += [
        "Efficiency",
        *["Replayed: on time", "Response (s)"] * bool(comparison.replayed_calls),
    ]
    print_table(["Sites", "Model", *titles], map(_row, plans), "rl")
    print("\nCV is the standard deviation between scenarios, as a share of the mean.")
    if comparison.replayed_calls:
        print(
            f"The replay has {comparison.replayed_calls:,} calls, and the whole fleet at the best "
            "homes among each plan's sites."
        )


def _row(plan: Contender) -> list[str]:
    cells = [str(plan.sites), plan.model]
    for name, (_, form) in _COLUMNS.items():
        cells += format(plan.indicators[name].mean, form), f"{plan.indicators[name].cv:.1%}"
    cells.append(f"{plan.efficiency:.1%}")
    if plan.replayed:
        cells += f"{plan.replayed.on_time:.2%}", f"{plan.replayed.mean_response_s:.0f}"
    return cells
