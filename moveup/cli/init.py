"""`moveup init`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from moveup.api.init import initialise
from moveup.cli.options import (
    JsonOption,
    SetOption,
    SinceOption,
    UntilOption,
    WhereOption,
    overrides,
)
from moveup.cli.output import print_json, print_table, showing_progress
from moveup_contracts.errors import InputError
from moveup_offline.estimate.folder import SKIPPED_FILE
from moveup_offline.estimate.new_region import Sources
from moveup_offline.estimate.summary import travel_lines
from moveup_offline.files.trace import Extract


def command(
    trace: Annotated[
        Path | None,
        typer.Argument(metavar="[TRACE]", help="Past calls. Without any, give --zones or --roads."),
    ] = None,
    *,
    sites: Annotated[Path, typer.Option(help="The stations and other places to wait at.")],
    hospitals: Annotated[Path, typer.Option(help="The hospitals.")],
    time_zone: Annotated[str, typer.Option(help="The region's, such as America/New_York.")],
    out: Annotated[Path, typer.Option(help="The folder to write.")],
    where: WhereOption = None,
    since: SinceOption = None,
    until: UntilOption = None,
    zones: Annotated[Path | None, typer.Option(help="Your own zones. Default: H3 cells.")] = None,
    resolution: Annotated[
        int | None,
        typer.Option(min=0, max=12, help="Of the H3 cells. Default: to suit the region."),
    ] = None,
    travel: Annotated[
        Path | None, typer.Option(help="Your own travel matrix, with --zones.")
    ] = None,
    roads: Annotated[Path | None, typer.Option(help="An OpenStreetMap file to route on.")] = None,
    osrm: Annotated[str | None, typer.Option(metavar="URL", help="An OSRM server to ask.")] = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a region from call history."""
    if not trace and (where or since or until):
        raise InputError("--where, --since and --until choose rows of a trace, and none is given")
    calls = Extract(trace, where or (), since, until) if trace else None
    sources = Sources(sites, hospitals, calls, zones, resolution, travel, roads, osrm)
    with showing_progress() as progress:
        summary = initialise(sources, out, {"time_zone": time_zone} | overrides(settings), progress)
    if as_json:
        print_json(summary)
        return
    if calls:
        _print_rows(summary, out)
    _print_region(summary, out)
    replay = ["moveup", "replay", str(out), *([str(trace)] if trace else [])]
    for condition in where or ():
        replay += "--where", condition
    print(f"\nNext: {shlex.join(replay + (['--since', until] if until else []))}")


def _print_rows(summary: dict[str, Any], out: Path) -> None:
    span = f"{summary['first_call']} to {summary['last_call']}"
    print(f"{summary['calls']:,} calls in {summary['rows']:,} rows, {span}\n")
    rows = [(f"{summary['used']:,}", "used", "")]
    for fate in ("repaired", "skipped"):
        rows += [(f"{count:,}", fate, reason) for reason, count in summary[fate].items()]
    print_table(("Rows", "Were", "Because"), rows, "rll")
    path = out / SKIPPED_FILE
    print(f"\nThe rows that were skipped for a fault are in {path}.\n" if path.exists() else "")


def _print_region(summary: dict[str, Any], out: Path) -> None:
    print("{zones:,} zones, {sites:,} sites, {hospitals:,} hospitals\n".format(**summary))
    print_table(
        ("Period", "Units", "Busy"),
        [(p["name"], str(p["units"]), f"{p['busy_fraction']:.0%}") for p in summary["periods"]],
    )
    print("", *travel_lines(summary["travel"]), sep="\n")
    assumed = [key for key in summary["assumed"] if not key.startswith("periods.")]
    print(f"\nAssumed, and worth checking in {out / 'moveup.toml'}:")
    for section in dict.fromkeys(key.partition(".")[0] for key in assumed):
        own = [key.partition(".")[2] for key in assumed if key.startswith(f"{section}.")]
        print(f"  [{section}] {', '.join(own)}")
