"""`moveup build`."""

from pathlib import Path
from typing import Annotated

import typer

from moveup.building import build
from moveup.cli.options import JsonOption, RegionArgument, SetOption, overrides
from moveup.cli.output import print_json, print_table, showing_progress, warn
from moveup.loading import load
from moveup_contracts.files.tables import write_tables
from moveup_offline.solver.method import Solver


def command(
    region: RegionArgument,
    out: Annotated[Path | None, typer.Option(help="Write the tables here, as JSON.")] = None,
    solver: Annotated[Solver, typer.Option(help="textbook: the papers' formulation.")] = "fast",
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Build each period's compliance table and home sites."""
    loaded = load(region, overrides(settings))
    with showing_progress() as progress:
        tables = build(loaded, solver=solver, progress=progress)
    if out:
        write_tables(out, tables)
    for warning in tables.warnings:
        warn(warning)
    if as_json:
        print_json(tables.model_dump(mode="json"))
        return
    for table in tables.tables:
        print_table(["Free", "Sites"], [[str(len(s)), " ".join(s)] for s in table.levels], "rl")
