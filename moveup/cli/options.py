"""The arguments and options that commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from moveup_contracts.errors import InputError

RegionArgument = Annotated[Path, typer.Argument(metavar="REGION", help="The region's folder.")]
TraceArgument = Annotated[
    Path | None, typer.Argument(metavar="[TRACE]", help="Past calls. Default: generate some.")
]
TracesArgument = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[TRACE]...", help="Past calls: files, folders or zips. Default: generate some."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a setting. Repeatable."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="COLUMN=PATTERN",
        help="Keep the trace's rows that match this regular expression. Repeatable.",
    ),
]
SinceOption = Annotated[
    str | None, typer.Option("--since", metavar="DATE", help="Keep calls from this local time on.")
]
UntilOption = Annotated[
    str | None, typer.Option("--until", metavar="DATE", help="Keep calls before this local time.")
]
CallsOption = Annotated[int | None, typer.Option("--calls", help="How many calls to generate.")]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The seed of all that is random.")]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", min=1, max=1_024, help="Local processes. Default: one per core."),
]
TablesOption = Annotated[
    Path | None,
    typer.Option(
        "--tables", help="A file from `moveup build` or `moveup locate`. Default: build now."
    ),
]
ReportOption = Annotated[
    Path | None, typer.Option("--report", help="Write a self-contained HTML report here.")
]


def overrides(
    assignments: list[str] | None, usage: str = "--set takes section.key=value"
) -> dict[str, Any]:
    """The values of `--set`, by dotted key. A value that is not TOML is text."""
    values = {}
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{usage}, not {assignment!r}")
        try:
            values[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key.strip()] = text
    return values
