"""`moveup evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.evaluate import evaluate
from moveup.api.load import load
from moveup.cli import options
from moveup.cli.output import print_json, showing_progress, warn
from moveup.cli.table_sheet import print_evaluation


def command(
    region: options.RegionArgument,
    plan: Annotated[
        Path, typer.Argument(help="A compliance table or a location plan: CSV, xlsx or JSON.")
    ],
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Score your own table or plan, and show what the optimal one gains."""
    loaded = load(region, options.overrides(settings))
    with showing_progress() as progress:
        evaluation = evaluate(loaded, plan, progress=progress)
    if report:
        from moveup.reports import write_evaluate_report  # plotting is slow to import

        write_evaluate_report(report, loaded, evaluation)
    for warning in evaluation.warnings:
        warn(warning)
    if as_json:
        print_json(evaluation.model_dump(mode="json"))
    else:
        print_evaluation(loaded, evaluation)
