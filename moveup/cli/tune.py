"""moveup tune"""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.load import load
from moveup.api.replay import calls_for
from moveup.api.tune import tune
from moveup.cli import options
from moveup.cli.output import print_json, print_table, showing_progress, warn
from moveup_offline.files.tables import write_tables
from moveup_replay.intervals import Interval
from moveup_replay.tune.candidates import STATIC, Candidate
from moveup_replay.tune.result import Tuning, fits

_BAR_WIDTH = 24


def command(
    region: options.RegionArgument,
    trace: options.TraceArgument = None,
    budget: Annotated[
        float | None,
        typer.Option(help="Relocations per unit per 24 h. Default: policy.moves_per_day."),
    ] = None,
    policy: Annotated[
        list[str] | None, typer.Option(help="Search only this policy. Repeatable.")
    ] = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    calls: options.CallsOption = None,
    seed: options.SeedOption = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1_024, help="Local processes. Default: one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the choice's tables here.")] = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find the policy settings with the fewest late calls, under a move budget."""
    loaded = load(region, options.overrides(settings))
    with showing_progress() as progress:
        result = tune(
            loaded,
            calls_for(loaded, trace, where or (), since, until, calls, seed, progress),
            policies=policy,
            budget=budget,
            workers=workers,
            scheduler=scheduler,
            generated=trace is None,
            progress=progress,
        )
    for warning in result.warnings:
        warn(warning)
    if out:
        write_tables(out, result.tables)
    if report:
        from moveup.reports import write_tune_report  # plotting is slow to import

        write_tune_report(report, result)
    if as_json:
        print_json(result.as_dict())
        return
    _print_front(result)
    _print_confirmation(result)
    print(f"\nFor moveup.toml:\n\n{result.toml}", end="")


def _print_front(result: Tuning) -> None:
    print(
        f"{result.region.settings.name}: {len(result.scores)} settings on "
        f"{len(result.tuning_calls):,} {'generated ' * result.generated}calls, "
        f"with a budget of {result.budget:g} relocations per unit-day.\n"
        "The fewest late calls for each number of moves:\n"
    )
    shown = {each: result.scores[each] for each in [STATIC, *result.front, result.choice]}
    most_late = max(1 - score.on_time for score in shown.values()) or 1
    rows = [
        [
            str(each),
            f"{score.moves_per_unit_day:.1f}",
            f"{1 - score.on_time:.1%}",
            "█" * round(_BAR_WIDTH * (1 - score.on_time) / most_late),
            _role(result, each) or ("" if fits(result.budget, each, score) else "over budget"),
        ]
        for each, score in shown.items()
    ]
    print_table(["Settings", "Moves", "Late", "", ""], rows, "lrrll")


def _print_confirmation(result: Tuning) -> None:
    print(f"\nOn {len(result.held_out_calls):,} later calls, which the search did not see:\n")
    rows = [
        [
            str(each),
            f"{score.moves_per_unit_day:.1f}",
            f"{1 - score.on_time:.1%}",
            "" if each == STATIC else _with_interval(score.versus_static.fewer_late),
            _role(result, each) or "current" * (each == result.current),
        ]
        for each, score in result.held_out.scores.items()
    ]
    print_table(["Settings", "Moves", "Late", "Fewer late (95% interval)", ""], rows, "lrrrl")
    print(f"\n{result.conclusion}")


def _role(result: Tuning, candidate: Candidate) -> str:
    return "choice" * (candidate == result.choice)


def _with_interval(share: Interval | None) -> str:
    if share is None or share.low is None or share.high is None:
        return ""
    return f"{share.value:z.0%} ({share.low:z.0%} to {min(share.high, 1):z.0%})"
