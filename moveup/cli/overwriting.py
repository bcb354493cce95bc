"""Refusing, before any work is done, an output that would destroy an input or cannot be written."""

from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Any

from moveup_contracts.errors import InputError
from moveup_offline.files.region import is_region_file
from moveup_offline.files.rows import could_be_table

_OUTPUTS = ("out", "report", "write_model", "calls_out")
_RENEWED = ("previous",)  # yesterday's tables are there to be replaced


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def checked(**arguments: Any) -> None:
        inputs = [
            path.resolve()
            for name, value in arguments.items()
            if name not in _OUTPUTS + _RENEWED
            for path in _paths(value)
        ]
        for name in _OUTPUTS:
            for path in _paths(arguments.get(name)):
                _check(path, f"--{name.replace('_', '-')}", inputs)
                inputs.append(path.resolve())
        command(**arguments)

    return checked


def _check(path: Path, option: str, inputs: list[Path]) -> None:
    if path.is_dir():
        raise InputError(f"cannot be written: {option} takes a file, and this is a folder", path)
    target = path.resolve()
    # A region's folder may hold results too, but every table in a trace's folder is read.
    folder = target.parent
    is_table = target.exists() and could_be_table(target.name)
    is_trace = is_table and not (folder / "moveup.toml").exists()
    if target in inputs or (folder in inputs and (is_region_file(target) or is_trace)):
        raise InputError(f"{option} would write over a file that this command uses", path)


def _paths(value: Any) -> Iterator[Path]:
    for each in value if isinstance(value, list | tuple) else [value]:
        if isinstance(each, Path):
            yield each
