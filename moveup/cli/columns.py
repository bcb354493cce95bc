"""Printing what `init` took each column for."""

import textwrap
from collections.abc import Mapping
from typing import Any

from moveup.cli.output import print_table
from moveup.cli.terminal import printable
from moveup_contracts.notes import some


def print_columns(read: Mapping[str, Any]) -> None:
    """`read` is the `columns` of `init --json`."""
    rows = [
        (kind, title, f"columns.{role}" if kind == "calls" else f"columns.{kind}.{role}")
        for kind, columns in read.items()
        for role, title in columns["taken"].items()
    ]
    print_table(("File", "Column", "Taken for"), rows, "lll")
    print()
    for kind, columns in read.items():
        if columns["ignored"]:
            line = printable(f"Ignored in the {kind}: {some(columns['ignored'], 60)}")
            print(textwrap.fill(line, 100, subsequent_indent="  "))
    print("To take another column, use --set with its key, as in --set 'columns.time=Its title'.\n")
