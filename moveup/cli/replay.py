"""moveup replay"""

from typing import Annotated

import typer

from moveup.api.load import load
from moveup.api.replay import replay
from moveup.cli import options
from moveup.cli.output import showing_progress
from moveup.cli.scoreboard import show
from moveup_contracts.policies import POLICIES


def command(
    region: options.RegionArgument,
    trace: options.TraceArgument = None,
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
    url: Annotated[
        str | None, typer.Option(help="Drive this service, started with --clock events.")
    ] = None,
    token: Annotated[
        str | None, typer.Option(envvar="MOVEUP_TOKEN", help="An admin's token, for --url.")
    ] = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what each policy would have achieved on past or generated calls."""
    with showing_progress() as progress:
        result = replay(
            load(region, options.overrides(settings)),
            trace,
            tables=tables,
            policies=policy,
            where=where or (),
            since=since,
            until=until,
            calls=calls,
            seed=seed,
            reject_share=reject_share,
            url=url,
            token=token,
            progress=progress,
        )
    show(result, as_json, report)
