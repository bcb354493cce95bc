"""moveup tune"""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.load import load
from moveup.api.replay import calls_for
from moveup.api.tune import tune
from moveup.cli import options
from moveup.cli.output import print_json, print_table, showing_progress, warn
from moveup.cli.scoreboard import print_tables
from moveup_offline.files.tables import write_tables
from moveup_replay.call_standards import weighted
from moveup_replay.intervals import Interval
from moveup_replay.scores import Score
from moveup_replay.summary_tables import of_targets
from moveup_replay.targets import worth_showing
from moveup_replay.tune.candidates import Candidate
from moveup_replay.tune.result import Tuning, fits

_BAR_WIDTH = 24


def command(
    region: options.RegionArgument,
    trace: options.TracesArgument = None,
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
    workers: options.WorkersOption = None,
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
            calls_for(loaded, trace or None, where or (), since, until, calls, seed, progress),
            policies=policy,
            budget=budget,
            workers=workers,
            scheduler=scheduler,
            generated=not trace,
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
    minutes = result.budget.empty_minutes
    driving = f" and {minutes:g} empty minutes" if minutes else ""
    print(
        f"{result.region.settings.name}: {len(result.scores)} settings on "
        f"{len(result.tuning_calls):,} {'generated ' * result.generated}calls, "
        f"with a budget of {result.budget.moves:g} relocations{driving} per unit-day.\n"
        "The fewest late calls for each number of moves:\n"
    )
    shown = {each: result.scores[each] for each in [result.baseline, *result.front, result.choice]}
    most_late = max(score.weighted_late for score in shown.values()) or 1
    rows = [
        [
            *_figures(each, score),
            "█" * round(_BAR_WIDTH * score.weighted_late / most_late),
            _role(result, each) or ("" if fits(result.budget, each, score) else "over budget"),
        ]
        for each, score in shown.items()
    ]
    print_table([*_header(result), "", ""], rows, "lrrrll")


def _print_confirmation(result: Tuning) -> None:
    print(f"\nOn {len(result.held_out_calls):,} later calls, which the search did not see:\n")
    scores = result.held_out.scores
    rows = [
        [
            *_figures(each, score),
            "" if each == result.baseline else _with_interval(score.gain.fewer_weighted_late),
            _role(result, each) or "current" * (each == result.current),
        ]
        for each, score in scores.items()
    ]
    print_table([*_header(result), "Fewer late (95% interval)", ""], rows, "lrrrrl")
    if worth_showing(scores[result.choice].targets):
        print()
        both = {result.baseline.policy: result.baseline, "choice": result.choice}
        print_tables([of_targets({name: scores[each].targets for name, each in both.items()})])
    print(f"\n{result.conclusion}")
    if check := result.evidence:
        print(
            f"On {check.calls:,} real calls the model has {check.simulated.on_time:.1%} on time, "
            f"against {check.real.on_time:.1%}. {check.remarks}".rstrip()
        )


def _header(result: Tuning) -> list[str]:
    return ["Settings", "Moves", "Empty minutes", "Late" + ", by weight" * weighted(result.region)]


def _figures(candidate: Candidate, score: Score) -> list[str]:
    costs = f"{score.moves_per_unit_day:.1f}", f"{score.empty_minutes_per_unit_day:.0f}"
    return [str(candidate), *costs, f"{score.weighted_late:.1%}"]


def _role(result: Tuning, candidate: Candidate) -> str:
    return "choice" * (candidate == result.choice)


def _with_interval(share: Interval | None) -> str:
    if share is None or share.low is None or share.high is None:
        return ""
    return f"{share.value:z.0%} ({share.low:z.0%} to {share.high:z.0%})"
