"""The `moveup` command. Each subcommand is the `command` of the module with its name."""

import gc
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from moveup.cli.output import warn
from moveup.cli.terminal import only_text_printed, printable
from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning

COMMANDS = (
    "demo",
    "init",
    "build",
    "replay",
    "tune",
    "shadow",
    "serve",
    "token",
    "db",
    "locate",
    "evaluate",
    "compare",
)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. It always ends in `SystemExit`, with 2 for bad input."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_moveup)
    # Only the command that was asked for is imported, so that it starts quickly.
    gc.disable()  # imports leave little garbage, and looking for it takes a quarter of their time
    try:
        _add_commands(app, [name for name in arguments[:1] if name in COMMANDS] or COMMANDS)
    finally:
        gc.enable()
    try:
        with warnings.catch_warnings(), only_text_printed():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            app(arguments, prog_name="moveup")
    except InputError as error:
        print(printable(f"moveup: {error}"), file=sys.stderr)
        raise SystemExit(2) from None


def _add_commands(app: typer.Typer, names: Sequence[str]) -> None:
    from moveup.cli.overwriting import guarded

    for name in names:
        command = import_module(f"moveup.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:  # `init` writes a folder, and checks that itself
            app.command(name)(command if name == "init" else guarded(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(version("moveup"))
        raise typer.Exit


def _moveup(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Tells an ambulance service where its free ambulances should wait."""
