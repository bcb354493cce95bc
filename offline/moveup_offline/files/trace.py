"""Traces on disk: a row per call, or a CAD export with a row per unit response."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.settings import Settings
from moveup_contracts.trace import Trace
from moveup_offline.files.calls.call_ids import codes, group_responses, has_no_id, repeats
from moveup_offline.files.calls.columns import ALIASES, DURATIONS, STATUSES, find_columns
from moveup_offline.files.calls.locations import Area, place
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.calls.times import keep_between, read_times
from moveup_offline.files.calls.to_trace import assemble
from moveup_offline.files.calls.where import Selection, suggest_where
from moveup_offline.files.formats import Row
from moveup_offline.files.local_time import iso_utc
from moveup_offline.files.positions import has_positions
from moveup_offline.files.rows import read_rows
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.sheet import Sheet, all_names, collect


@dataclass(frozen=True)
class Extract:
    """A trace's file, and which of its rows are wanted."""

    path: Path
    where: Sequence[str] = ()
    since: str | None = None
    until: str | None = None


def read_trace(
    path: Path,
    region: Region,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    progress: Progress = quiet,
) -> Trace:
    """The calls that match every COLUMN=PATTERN, from `since` to just before `until`."""
    area = Area(region.sites, region.hospitals, region.zones)
    trace, fates = read_calls(Extract(path, where, since, until), region.settings, area, progress)
    fates.report()
    return trace


def read_calls(
    extract: Extract, settings: Settings, area: Area, progress: Progress = quiet
) -> tuple[Trace, RowFates]:
    """A trace, and what became of each row."""
    sheet, fingerprint, fates = _selected_rows(extract, settings, progress)
    if not area.zones and not has_positions(sheet):
        cause = "the calls have zones but no positions: give the zones with --zones, or name the"
        raise InputError(f"{cause} columns with --set columns.lat=NAME and columns.lon", sheet.path)
    suggest_where(sheet)
    fates.skip(sheet.overfull, "more cells than the header")
    times_s = read_times(sheet, settings.time_zone, fates)
    keep_between(times_s[0], extract.since, extract.until, settings.time_zone, fates)
    by_response = "unit" in sheet or len(times_s) > 1
    call = group_responses(sheet, times_s[0]) if by_response else np.arange(len(sheet))
    places = place(sheet, area, call, fates)
    _skip_repeats(sheet, times_s, call if by_response else None, fingerprint, fates)
    fates.require_calls()
    return assemble(sheet, times_s, call, places, area.hospitals, fates), fates


def write_trace(path: Path, trace: Trace, region: Region) -> None:
    """Write a row per call, or per unit response if the trace has those."""
    zones, hospitals = [*region.zones.ids, ""], [*region.hospitals.ids, ""]
    columns: dict[str, Sequence[Any]] = {
        "id": [each or f"call-{number}" for number, each in enumerate(trace.id, 1)],
        "time": _iso(trace.time_s),
        "lat": trace.lat.tolist(),
        "lon": trace.lon.tolist(),
        "zone": [zones[zone] for zone in trace.zone],
        "priority": trace.priority.tolist(),
        "hospital": [hospitals[hospital] for hospital in trace.hospital],
        **{column: getattr(trace, column).round(3).tolist() for column in DURATIONS},
    }
    if (responses := trace.responses) is not None:
        unanswered = np.setdiff1d(np.arange(len(trace)), responses.call)
        call = np.concatenate([responses.call, unanswered])
        order = np.argsort(call, kind="stable")
        own = {status: _iso(getattr(responses, f"{status}_s")) for status in STATUSES}
        if any(responses.unit_class):
            own["class"] = responses.unit_class.tolist()
        columns = {name: [cells[at] for at in call[order]] for name, cells in columns.items()}
        for name, cells in ({"unit": responses.unit.tolist()} | own).items():
            columns[name] = [cells[at] if at < len(cells) else "" for at in order]
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def write_skipped(path: Path, source: Path, settings: Settings, fates: RowFates) -> None:
    """Copy the faulty rows of `source`, each with its number and the reason, if there are any."""
    if not (reasons := fates.faulty_rows()):
        return
    rows = read_rows(source, _known_names(settings), settings.input, only=reasons)
    _, header = next(rows)

    faulty = ([number, reasons[number], *cells] for number, cells in rows if number in reasons)
    write_csv(path, ["row", "reason", *header], islice(faulty, len(reasons)))


def _known_names(settings: Settings) -> list[str]:
    return [*all_names(ALIASES), *settings.columns.model_dump(exclude_none=True).values()]


def _selected_rows(
    extract: Extract, settings: Settings, progress: Progress
) -> tuple[Sheet, Ints, RowFates]:
    """The rows that `--where` keeps. Without ids, each also gets a hash of all its cells."""
    path = extract.path
    rows = read_rows(path, _known_names(settings), settings.input, progress)
    _, header = next(rows)
    found = find_columns(header, settings.columns, path)
    selection = Selection(extract.where, header, found, path)
    hashes = array("q")

    def hashing(rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            hashes.append(hash(tuple(row[1])))
            yield row

    rows = selection.matching(rows) if extract.where else rows
    sheet = collect(path, settings.input, header, found, rows if "id" in found else hashing(rows))
    fates = RowFates(path, sheet.rows, selection.not_matched)
    fates.require_calls(selection.hints)
    return sheet, np.array(hashes), fates


def _skip_repeats(
    sheet: Sheet, times_s: Floats, call: Ints | None, fingerprint: Ints, fates: RowFates
) -> None:
    if call is not None:
        stamps_s = np.nan_to_num(times_s[1:4])
        repeated = repeats(fates.kept, call, codes(sheet.text("unit")), *stamps_s)
    elif "id" in sheet:
        has_id = ~has_no_id(sheet)
        repeated = repeats(fates.kept & has_id, codes(sheet.text("id")), times_s[0])
    else:
        # Two calls can well share a zone and a minute, but hardly an exact position as well.
        repeated = repeats(fates.kept & has_positions(sheet), fingerprint, times_s[0])
    fates.skip(repeated, "a duplicate of an earlier row")


def _iso(time_s: Floats) -> list[str]:
    return ["" if np.isnan(each) else iso_utc(each) for each in time_s.tolist()]
