"""Printing the result of a replay."""

from collections.abc import Iterable
from pathlib import Path

from moveup.cli.output import print_json, print_table, warn
from moveup_contracts.reality import RealityCheck
from moveup_contracts.text_table import TextTable
from moveup_replay import summary_tables
from moveup_replay.result import Replay


def show(result: Replay, as_json: bool, report: Path | None) -> None:
    for warning in result.warnings:
        warn(warning)
    if report:
        from moveup.reports import write_replay_report  # plotting is slow to import

        write_replay_report(report, result)
    if as_json:
        print_json(result.as_dict())
    else:
        print_tables(summary_tables.of_replay(result))


def print_reality(check: RealityCheck) -> None:
    """Of the calls that `init` held back."""
    print_tables(summary_tables.of_reality(check, "that were held back"))


def print_tables(tables: Iterable[TextTable]) -> None:
    for at, table in enumerate(tables):
        print("\n" * bool(at) + table.title + "\n")
        print_table(table.header, table.rows, table.align)
        if table.note:
            print("\n" + table.note)
