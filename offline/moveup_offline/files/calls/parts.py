"""Gathering one trace from its files, folders, archives and sheets."""

from array import array
from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note, some
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.settings import Settings
from moveup_offline.files import limits
from moveup_offline.files.calls.columns import ROLES, find_columns
from moveup_offline.files.calls.where import Selection
from moveup_offline.files.columns.roles import Casting, ColumnsRead, MissingColumnError, title_test
from moveup_offline.files.columns.samples import SAMPLE_ROWS, sampled
from moveup_offline.files.columns.titles import parse_title
from moveup_offline.files.compression import is_hidden
from moveup_offline.files.formats import Row
from moveup_offline.files.rows import Part, could_be_table, read_parts
from moveup_offline.files.sheet import Sheet, collect, joined

_MEASURES = {"seconds", "minutes", "hours"}


class Gathered(NamedTuple):
    sheet: Sheet
    fingerprint: Ints  # [row], a hash of all its cells; 0 in a file that has ids
    selection: Selection
    columns: ColumnsRead


def trace_parts(
    paths: Sequence[Path],
    settings: Settings,
    progress: Progress = quiet,
    only: Mapping[Path, Container[int]] | None = None,
) -> Iterator[tuple[Part, bool]]:
    """Each table, and whether the user named it. Take a table's rows before the next table."""
    is_title = title_test(ROLES, settings.columns.titles().values())
    seen = set()
    for given in paths:
        for path in _files_in(given) if given.is_dir() else [given]:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                for part in read_parts(path, is_title, settings.input, progress, only):
                    yield part, part.path == given


def gather(
    paths: Sequence[Path],
    where: Sequence[str],
    settings: Settings,
    zones: Collection[str],
    progress: Progress,
) -> Gathered:
    """The rows that `where` keeps. A table that the user did not name may be something else."""
    selection, hashes = Selection(where), array("q")
    castings: list[Casting] = []
    sheets: list[Sheet] = []
    refused: list[InputError] = []
    for part, is_named in trace_parts(paths, settings, progress):
        sample = list(islice(part.rows, SAMPLE_ROWS))
        columns = sampled(part.header, sample, settings.input.time_zone or settings.time_zone)
        earlier = {role: title for sheet in sheets for role, title in sheet.titles.items()}
        try:
            if not columns:
                raise MissingColumnError("the file is empty", part.path)
            casting = find_columns(columns, settings, part.path, zones, earlier)
        except MissingColumnError as error:
            if is_named:
                raise
            refused.append(error)
            continue
        _require_same_measures(casting, earlier)
        rows = selection.matching(chain(sample, part.rows), part.header, casting.indices, part.path)
        rows = rows if "id" in casting else _hashing(rows, hashes.append)
        sheets.append(collect(part.path, settings.input, part.header, casting.indices, rows))
        castings.append(casting)
        hashes.extend([0] * len(sheets[-1]) * ("id" in casting))
        limits.require_within(len(hashes), limits.MAX_ROWS, "rows", paths[0])
    if not sheets:
        raise refused[0] if refused else InputError("there is no table in it", paths[0])
    if refused:
        names = some([Path(str(error.file)).name for error in refused])
        note(f"left out, for want of calls with a time and a place: {names}", paths[0])
    for role in castings[0].absent:
        if not any(role in each for each in castings):
            raise castings[0].missing(role)
    return Gathered(joined(sheets), np.array(hashes), selection, _summary(castings))


def _files_in(folder: Path) -> list[Path]:
    """Those of a region that was written into the folder are no part of the trace."""
    regions = {path.parent for path in folder.rglob("moveup.toml")} - {folder}
    found = (
        path
        for path in folder.rglob("*")
        if could_be_table(path.name) and not is_hidden(str(path.relative_to(folder)))
        if path.is_file() and regions.isdisjoint(path.parents) and path.name != "skipped.csv"
    )
    paths = sorted(islice(found, limits.MAX_FILES + 1))
    limits.require_within(len(paths), limits.MAX_FILES, "files", folder)
    return paths


def _hashing(rows: Iterator[Row], keep: Callable[[int], None]) -> Iterator[Row]:
    for row in rows:
        keep(hash(tuple(row[1])))
        yield row


def _require_same_measures(casting: Casting, earlier: Mapping[str, str]) -> None:
    """The tables become one, so a column must have one time zone and one unit in all."""
    if earlier and ("status" in casting) != ("status" in earlier):
        raise InputError("a log of statuses and a list of calls cannot be one trace", casting.path)
    for role in casting.found.keys() & earlier.keys():
        ours, theirs = casting.found[role].title, parse_title(earlier[role])
        if ours.time_zone != theirs.time_zone or ours.words & _MEASURES != theirs.words & _MEASURES:
            raise InputError(
                f"{casting.found[role].text!r} is in another time zone or unit than "
                f"{earlier[role]!r} of an earlier file; give it the same, and the same title",
                casting.path,
            )


def _summary(castings: Sequence[Casting]) -> ColumnsRead:
    summaries = [casting.summary() for casting in castings]
    titles: dict[str, dict[str, None]] = {}
    for role, title in chain.from_iterable(each.taken.items() for each in summaries):
        titles.setdefault(role, {})[title] = None
    ignored = dict.fromkeys(title for each in summaries for title in each.ignored)
    return ColumnsRead({role: ", ".join(each) for role, each in titles.items()}, list(ignored))
