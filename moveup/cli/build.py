"""`moveup build`."""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.build import build
from moveup.api.load import load
from moveup.cli import options
from moveup.cli.output import print_json, showing_progress, warn
from moveup.cli.table_sheet import print_tables
from moveup_contracts.errors import InputError
from moveup_offline.files.tables import read_tables, write_tables
from moveup_offline.solver.method import Solver
from moveup_replay.pools import cores

SolverOption = Annotated[Solver, typer.Option(help="textbook: the papers' formulation.")]
WriteModelOption = Annotated[
    Path | None, typer.Option(help="With --solver textbook: write the model as .lp or .mps.")
]


def command(
    region: options.RegionArgument,
    out: Annotated[
        list[Path] | None,
        typer.Option(help="Write the tables here: JSON, or CSV if it ends in .csv. Repeatable."),
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(help="Among equally good tables, stay nearest to these.")
    ] = None,
    solver: SolverOption = "fast",
    write_model: WriteModelOption = None,
    trace: Annotated[
        Path | None, typer.Option(help="Fit the look-ahead policy on these past calls.")
    ] = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    workers: options.WorkersOption = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Build each period's compliance table and home sites."""
    loaded, calls = load(region, options.overrides(settings)), None
    if trace and loaded.settings.policy.name != "lookahead":
        raise InputError("--trace fits the look-ahead policy; add --set policy.name=lookahead")
    before = read_tables(previous, loaded) if previous else None
    with showing_progress() as progress:
        if trace or where or since or until:
            from moveup.api.replay import calls_for  # the simulator is slow to import

            calls = calls_for(loaded, trace, where or (), since, until, progress=progress)
        tables = build(
            loaded,
            solver=solver,
            previous=before,
            trace=calls,
            write_model=write_model,
            workers=workers or cores(),
            progress=progress,
        )
    for path in out or ():
        write_tables(path, tables)
    if report:
        from moveup.reports import write_build_report  # plotting is slow to import

        write_build_report(report, loaded, tables)
    for warning in tables.warnings:
        warn(warning)
    if as_json:
        print_json(tables.model_dump(mode="json"))
    else:
        print_tables(loaded, tables)
