"""`moveup init`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from moveup.api.init import made_region
from moveup.cli.columns import print_columns
from moveup.cli.options import (
    JsonOption,
    SetOption,
    SinceOption,
    UntilOption,
    WhereOption,
    overrides,
)
from moveup.cli.output import print_json, print_table, showing_progress
from moveup.cli.scoreboard import print_reality
from moveup_contracts.errors import InputError
from moveup_offline.estimate.folder import SKIPPED_FILE
from moveup_offline.estimate.new_region import Sources
from moveup_offline.estimate.summary import travel_lines
from moveup_offline.files.roster_mark import ROSTER_FILE
from moveup_offline.files.trace import Extract

_HABITS = {
    "unknown": "The calls do not show where free units wait, so there is no policy `as_is`.",
    "homes": "Free units go back to their homes.",
    "posts": "Freed units are posted about the region: see [as_is] in moveup.toml.",
    "table": "Free units are moved to follow a table: see [as_is] in moveup.toml.",
}


def command(
    trace: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[TRACE]...",
            help="Past calls: files, folders or zips. Without any, give --zones or --roads.",
        ),
    ] = None,
    *,
    sites: Annotated[Path, typer.Option(help="The stations and other places to wait at.")],
    hospitals: Annotated[
        Path | None, typer.Option(help="The hospitals. Without them, units are freed at the scene.")
    ] = None,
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
    calls = Extract.of(trace, where or (), since, until) if trace else None
    sources = Sources(sites, hospitals, calls, zones, resolution, travel, roads, osrm)
    with showing_progress() as progress:
        given = {"time_zone": time_zone} | overrides(settings)
        region, summary = made_region(sources, out, given, progress)
    if as_json:
        print_json(summary)
        return
    print_columns(summary["columns"])
    if calls:
        _print_rows(summary, out)
    _print_region(summary)
    _print_agency(summary, out)
    if region.check:
        print("\nThe latest calls were held back, and replayed by what the earlier ones taught.")
        print_reality(region.check)
    if doubt := region.settings.as_is.doubt:
        print(f"\n{doubt}.")
    _print_to_check(summary, out)
    replay = ["moveup", "replay", str(out), *map(str, trace or ())]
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


def _print_region(summary: dict[str, Any]) -> None:
    print("{zones:,} zones, {sites:,} sites, {hospitals:,} hospitals\n".format(**summary))
    print_table(
        ("Period", "Units", "Busy"),
        [(p["name"], str(p["units"]), f"{p['busy_fraction']:.0%}") for p in summary["periods"]],
    )
    print("", *travel_lines(summary["travel"]), sep="\n")


def _print_agency(summary: dict[str, Any], out: Path) -> None:
    if priorities := summary["priorities"]:
        print()
        header = "Priority", "Calls", "Standard", "Handling", "Dispatch"
        print_table(header, [_priority_row(each) for each in priorities], "lrrrl")
    if classes := summary["classes"]:
        print()
        rows = [
            (c["name"] or "(none)", f"{c['units']}", f"{c['busy_fraction']:.0%}") for c in classes
        ]
        print_table(("Class", "On duty", "Busy"), rows)
    if (roster := summary["roster"])["units"]:
        print(f"\nThe {roster['units']} units and their shifts are in {out / ROSTER_FILE}.")
        print(_HABITS[roster["habit"]])


def _priority_row(priority: dict[str, Any]) -> tuple[str, ...]:
    rules = [f"{key} {' or '.join(priority[key])}" for key in ("needs", "prefers") if priority[key]]
    rules += [f"leaves {priority['reserve']} free"] * bool(priority["reserve"])
    rules += ["no sirens"] * (not priority["sirens"])
    share = "" if priority["share"] is None else f"{priority['share']:.1%}"
    times = (f"{priority[key]:.0f} s" for key in ("threshold_s", "dispatch_s"))
    return priority["name"], share, *times, ", ".join(rules)


def _print_to_check(summary: dict[str, Any], out: Path) -> None:
    titles = {"proposed": "Proposed, for you to confirm", "assumed": "Assumed, and worth checking"}
    names = {
        f"priorities.{at}": f"priority {p['name']}:" for at, p in enumerate(summary["priorities"])
    }
    for kind, title in titles.items():
        keys: dict[str, list[str]] = {}
        for section, _, key in (each.rpartition(".") for each in summary[kind]):
            if not section.startswith("periods."):
                keys.setdefault(names.get(section, f"[{section}]"), []).append(key)
        if keys:
            print(f"\n{title} in {out / 'moveup.toml'}:")
        for section, own in keys.items():
            print(f"  {section} {', '.join(own)}")
