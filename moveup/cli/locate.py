"""`moveup locate`."""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.load import load
from moveup.api.locate import locate, save_plan
from moveup.cli import options
from moveup.cli.build import SolverOption, WriteModelOption
from moveup.cli.output import print_json, showing_progress, warn
from moveup.cli.plan_sheet import print_plan
from moveup_offline.models.registry import MODELS


def command(
    region: options.RegionArgument,
    trace: Annotated[
        Path | None,
        typer.Argument(metavar="[TRACE]", help="For fair: past calls. Default: generate some."),
    ] = None,
    model: Annotated[str, typer.Option(help=f"One of {', '.join(MODELS)}.")] = "td-mexclp",
    out: Annotated[
        list[Path] | None,
        typer.Option(
            help="Write the plan here, for --tables or evaluate: JSON, or CSV by its name. "
            "Repeatable."
        ),
    ] = None,
    solver: SolverOption = "fast",
    write_model: WriteModelOption = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    calls: options.CallsOption = None,
    seed: options.SeedOption = 0,
    configuration: Annotated[
        list[Path] | None,
        typer.Option(help="For fair: a plan of your own, to share the time with. Repeatable."),
    ] = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Choose where to open sites and base units."""
    loaded = load(region, options.overrides(settings))
    with showing_progress() as progress:
        plan = locate(
            loaded,
            model,
            solver=solver,
            write_model=write_model,
            trace=trace,
            where=where or (),
            since=since,
            until=until,
            calls=calls,
            seed=seed,
            configurations=configuration or (),
            progress=progress,
        )
        for path in out or ():
            save_plan(path, loaded, plan, progress)
    if report:
        from moveup.reports import write_locate_report  # plotting is slow to import

        write_locate_report(report, loaded, plan)
    for warning in plan.warnings:
        warn(warning)
    if as_json:
        print_json(plan.model_dump(mode="json"))
    else:
        print_plan(loaded, plan)
