"""moveup replay"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from moveup.api.load import load
from moveup.api.replay import replay
from moveup.cli import options
from moveup.cli.output import showing_progress
from moveup.cli.scoreboard import show
from moveup_contracts.policies import POLICIES
from moveup_offline.files.safe_csv import write_csv
from moveup_replay.result import Replay
from moveup_replay.untidy_feed import FeedHabits


def command(
    region: options.RegionArgument,
    trace: options.TracesArgument = None,
    policy: Annotated[
        list[str] | None, typer.Option(help=f"{', '.join(POLICIES)}. Repeatable.")
    ] = None,
    tables: options.TablesOption = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    calls: options.CallsOption = None,
    seed: options.SeedOption = 0,
    reject_share: Annotated[float, typer.Option(help="The share of moves that is rejected.")] = 0,
    choose_units: Annotated[
        bool,
        typer.Option("--choose-units", help="Send the unit that POST /v1/dispatch would name."),
    ] = False,
    feed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help=f"A habit of an untidy feed: {', '.join(FeedHabits.model_fields)}. Repeatable.",
        ),
    ] = None,
    url: Annotated[
        str | None, typer.Option(help="Drive this service, started with --clock events.")
    ] = None,
    token: Annotated[
        str | None, typer.Option(envvar="MOVEUP_TOKEN", help="An admin's token, for --url.")
    ] = None,
    calls_out: Annotated[
        Path | None, typer.Option(help="Write a row per call and policy here, as CSV.")
    ] = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what each policy would have achieved on past or generated calls."""
    with showing_progress() as progress:
        result = replay(
            load(region, options.overrides(settings)),
            trace or None,
            tables=tables,
            policies=policy,
            where=where or (),
            since=since,
            until=until,
            calls=calls,
            seed=seed,
            reject_share=reject_share,
            choose_units=choose_units,
            feed=options.overrides(feed, "--feed takes key=value"),
            url=url,
            token=token,
            progress=progress,
        )
    if calls_out:
        rows = _call_rows(result)
        write_csv(calls_out, next(rows), rows)
    show(result, as_json, report)


def _call_rows(result: Replay) -> Iterator[tuple[Any, ...]]:
    """The header, and then one policy at a time, to spare memory."""
    for at, policy in enumerate(result.policies):
        columns = result.columns(policy)
        if not at:
            yield tuple(columns)
        cells = (
            each.round(3 if title.endswith("_s") else 6) if each.dtype == float else each
            for title, each in columns.items()
        )
        yield from zip(*(each.tolist() for each in cells), strict=True)
