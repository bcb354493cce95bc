"""`moveup db`: backups of the service's database, and its log as a trace."""

from pathlib import Path
from typing import Annotated

import typer

from moveup.api.db import back_up, restore
from moveup.api.load import load
from moveup.cli.database import DbOption
from moveup.cli.options import JsonOption, RegionArgument, SetOption, overrides
from moveup.cli.output import print_json, showing_progress, warn
from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings
from moveup_offline.files.trace import write_trace
from moveup_service.store.history import logged

command = typer.Typer(help="Back up, restore and export the service's log.", no_args_is_help=True)


@command.command()
def backup(
    db: DbOption,
    out: Annotated[Path, typer.Option(help="The file to write.")],
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Copy the whole database to one file. The service may be running."""
    parse_settings({}, overrides(assignments))
    with showing_progress() as progress:
        rows = back_up(db, out, progress)
    _print_rows("Backed up", rows, as_json)


@command.command("restore")
def restore_(
    file: Annotated[Path, typer.Argument(metavar="BACKUP")],
    db: DbOption,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Copy a backup into a new or empty database."""
    parse_settings({}, overrides(assignments))
    with showing_progress() as progress:
        rows = restore(file, db, progress)
    _print_rows("Restored", rows, as_json)


@command.command()
def export(
    folder: RegionArgument,
    db: DbOption,
    out: Annotated[Path, typer.Option(help="The CSV file to write.")],
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the log as a trace, with a row for each unit response."""
    region = load(folder, overrides(assignments))
    with logged(db, region) as log:
        calls = log.calls()
    if not len(calls):
        raise InputError("the log has no calls: a call takes an `on_scene` status and a position")
    if out.exists() and Path(db).exists() and out.samefile(db):
        raise InputError("is the database itself", out)
    write_trace(out, calls, region)
    for reason, count in calls.skipped.items():
        warn(f"{count:,} dispatches were left out: {reason}")
    if as_json:
        print_json({"calls": len(calls), "skipped": dict(calls.skipped)})
    else:
        print(f"Wrote {len(calls):,} calls to {out}.")


def _print_rows(done: str, rows: dict[str, int], as_json: bool) -> None:
    counts = {name: rows[name] for name in ("regions", "events", "moves", "tokens")}
    if as_json:
        print_json(counts)
    else:
        print(f"{done} {', '.join(f'{name}: {count:,}' for name, count in counts.items())}.")
