"""Results go to standard output. Progress and warnings go to standard error."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress as Bars
from rich.progress import TaskID, TextColumn
from rich.table import Table

from moveup.cli.terminal import printable, screen
from moveup_contracts.progress import Progress

_LOG_EVERY_S = 5


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "l") -> None:
    """`align` has an l or an r for the first columns. The others are aligned right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for title, side in zip(header, align.ljust(len(header), "r"), strict=True):
        table.add_column(
            printable(title), justify="left" if side == "l" else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(printable, row))
    width = None if screen().isatty() else 160
    Console(file=screen(), markup=False, emoji=False, highlight=False, width=width).print(table)


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Bars on a terminal, and a line every few seconds elsewhere."""
    if not sys.stderr.isatty():
        yield _lines()
        return
    columns = TextColumn("{task.description}", markup=False), *Bars.get_default_columns()[1:]
    with Bars(*columns, console=Console(stderr=True), transient=True) as bars:
        ids: dict[str, TaskID] = {}

        def show(task: str, done: float) -> None:
            if task not in ids:
                ids[task] = bars.add_task(printable(task), total=1)
            bars.update(ids[task], completed=done, visible=done < 1)

        yield show


def _lines() -> Progress:
    due = time.monotonic() + _LOG_EVERY_S / 2

    def show(task: str, done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY_S
            print(f"{printable(task)}: {done:.0%}", file=sys.stderr, flush=True)

    return show
