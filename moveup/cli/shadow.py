"""moveup shadow"""

from pathlib import Path
from typing import Annotated, Any

import typer

from moveup.api.load import load
from moveup.api.shadow import shadow_export, shadow_log
from moveup.cli import options
from moveup.cli.output import print_json, print_table, showing_progress, warn
from moveup.cli.scoreboard import print_tables
from moveup_contracts.errors import InputError
from moveup_contracts.policies import POLICIES
from moveup_contracts.text_table import TextTable
from moveup_offline.files.safe_csv import write_csv
from moveup_replay.shadow.result import ADVICE_COLUMNS, Shadow
from moveup_replay.summary_tables import of_targets
from moveup_replay.targets import worth_showing

_SHOWN_MOVES = 8


def command(
    region: options.RegionArgument,
    trace: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[TRACE]...", help="A CAD export: files, folders or zips."),
    ] = None,
    db: Annotated[
        str | None, typer.Option(metavar="PATH_OR_URL", help="Read the service's log instead.")
    ] = None,
    policy: Annotated[
        str | None, typer.Option(help=f"{', '.join(POLICIES)}. Default: policy.name.")
    ] = None,
    tables: options.TablesOption = None,
    where: options.WhereOption = None,
    since: options.SinceOption = None,
    until: options.UntilOption = None,
    out: Annotated[Path | None, typer.Option(help="Write all the advice here, as CSV.")] = None,
    report: options.ReportOption = None,
    settings: options.SetOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what would have been advised, given what the fleet really did."""
    loaded = load(region, options.overrides(settings) | ({"policy.name": policy} if policy else {}))
    with showing_progress() as progress:
        if trace and not db:
            result = shadow_export(loaded, trace, tables, where or (), since, until, progress)
        elif db and not trace and not where:
            result = shadow_log(loaded, db, tables, since, until, progress)
        else:
            raise InputError("give either a CAD export, with --where if need be, or --db")
    for warning in result.warnings:
        warn(warning)
    if out:
        write_csv(out, ADVICE_COLUMNS, result.advice_rows())
    if report:
        from moveup.reports import write_shadow_report  # plotting is slow to import

        write_shadow_report(report, result)
    if as_json:
        print_json(result.as_dict())
        return
    _print_figures(result.summary())
    _print_priorities(result)
    _print_advice(result)
    print("\nAssumed:", *(f"- {each}" for each in result.assumptions), sep="\n")


def _print_figures(summary: dict[str, Any]) -> None:
    print(
        f"{summary['region']}: policy {summary['policy']}, {summary['calls']:,} calls, "
        f"from {_minute(summary['start'])} to {_minute(summary['end'])}\n"
    )
    figures = {
        "Moves advised after a call": "advice.return.moves",
        "  dispatchers did the same": "advice.return.agreement",
        "Relocations advised": "advice.relocation.moves",
        "  dispatchers did the same ": "advice.relocation.agreement",
        "Time with advice open": "advice.time_open",
        "Coverage without the advice": "coverage.without_advice",
        "Coverage with the advice": "coverage.with_advice",
        "Late calls": "late.calls",
        "  while advice was open": "late.while_advice_open",
        "  that the advice would have covered": "late.advice_would_cover",
        "Calls on time": "on_time.calls",
        "  that the advice would have uncovered": "on_time.advice_would_uncover",
    }
    print_table(
        ["Figure", "Value", ""],
        [[name, *_figure(summary, key)] for name, key in figures.items()],
        "lrl",
    )
    for reason, rows in summary["skipped"].items():
        print(f"Skipped {rows:,}: {reason}")


def _print_priorities(result: Shadow) -> None:
    tables = []
    if len(by_priority := result.summary()["by_priority"]) > 1:
        keys = "coverage.without_advice", "coverage.with_advice", "late.calls"
        rows = [
            [name, *(_figure(own | {"estimates": []}, key)[0] for key in keys)]
            for name, own in by_priority.items()
        ]
        header = ["Priority", "Coverage without the advice", "With it", "Late calls"]
        tables.append(TextTable("By priority. Coverage is an estimate", header, rows))
    if worth_showing(result.targets):
        tables.append(of_targets({"What really happened": result.targets}))
    for table in tables:
        print()
        print_tables([table])


def _figure(summary: dict[str, Any], key: str) -> tuple[str, str]:
    value: Any = summary
    for part in key.split("."):
        value = value[part]
    if value is None:
        return "unknown", ""
    is_estimate = key.startswith(tuple(summary["estimates"]))
    return f"{value:,}" if isinstance(value, int) else f"{value:.1%}", "estimate" * is_estimate


def _print_advice(result: Shadow) -> None:
    if rows := list(result.advice_rows())[-_SHOWN_MOVES:]:
        print("\nThe last advice (--out writes all of it):\n")
        cells = [(_minute(row[0]), row[1], row[4], *row[-2:]) for row in rows]
        print_table(["Time", "Unit", "To", "Dispatchers", "Reason"], cells, "lllll")


def _minute(time: str) -> str:
    return time[:16].replace("T", " ")
