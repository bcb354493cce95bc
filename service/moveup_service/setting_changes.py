"""Values that stand in for those of the region's files, until the files themselves change."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from moveup_contracts.errors import InputError
from moveup_contracts.region import Region


class Replacement(NamedTuple):
    was: Any
    value: Any


Replacements = dict[str, Replacement]
"""By dotted key."""


def replacements(files: Region, other: Region) -> Replacements:
    were = dict(_values(files.settings))
    pairs = {key: Replacement(were.get(key), value) for key, value in _values(other.settings)}
    return {key: pair for key, pair in pairs.items() if pair.was != pair.value}


def replaced(region: Region, changes: Mapping[str, Replacement]) -> Region:
    """Leaves out what the files have changed since, or no longer allow."""
    stated = dict(_values(region.settings)) if changes else {}
    due = {key: value for key, (was, value) in changes.items() if stated.get(key) == was}
    with suppress(InputError):
        return region.changed(due) if due else region
    for key, value in due.items():
        with suppress(InputError):
            region = region.changed({key: value})
    return region


def _values(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section:
        if isinstance(value, BaseModel):
            yield from _values(value, f"{prefix}{key}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            for index, item in enumerate(value):
                yield from _values(item, f"{prefix}{key}.{index}.")
        else:
            yield prefix + key, to_jsonable_python(value)
