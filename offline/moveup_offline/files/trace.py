"""Traces on disk: a row per call, or a CAD export with a row per unit response."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, starmap
from pathlib import Path
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.settings import Settings
from moveup_contracts.status_times import STATUSES
from moveup_contracts.trace import Trace
from moveup_offline.files.calls.call_ids import codes, group_responses, has_no_id, repeats
from moveup_offline.files.calls.cancelled import skip_cancelled
from moveup_offline.files.calls.durations import DURATIONS
from moveup_offline.files.calls.locations import Area, place
from moveup_offline.files.calls.parts import gather, trace_parts
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.calls.status_log import fold_log
from moveup_offline.files.calls.times import keep_between, read_times
from moveup_offline.files.calls.to_trace import assemble
from moveup_offline.files.calls.where import suggest_where
from moveup_offline.files.local_time import iso_utc
from moveup_offline.files.positions import has_positions
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.sheet import Sheet


@dataclass(frozen=True)
class Extract:
    """A trace's files, folders or archives, and which of their rows are wanted."""

    path: Path
    where: Sequence[str] = ()
    since: str | None = None
    until: str | None = None
    more: Sequence[Path] = ()

    @classmethod
    def of(
        cls, paths: Sequence[Path], where: Sequence[str], since: str | None, until: str | None
    ) -> "Extract":
        if not paths:
            raise InputError("a trace needs a file")
        return cls(paths[0], where, since, until, paths[1:])

    @property
    def paths(self) -> Sequence[Path]:
        return [self.path, *self.more]


def read_trace(
    path: Path | Sequence[Path],
    region: Region,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    progress: Progress = quiet,
) -> Trace:
    """The calls that match every COLUMN=PATTERN, from `since` to just before `until`."""
    area = Area(region.sites, region.hospitals, region.zones)
    extract = Extract.of([path] if isinstance(path, Path) else path, where, since, until)
    trace, fates = read_calls(extract, region.settings, area, progress)
    fates.report()
    return trace


def read_calls(
    extract: Extract, settings: Settings, area: Area, progress: Progress = quiet
) -> tuple[Trace, RowFates]:
    """A trace, and what became of each row."""
    zones = area.zones.ids if area.zones else ()
    sheet, fingerprint, selection, columns = gather(
        extract.paths, extract.where, settings, zones, progress
    )
    fates = RowFates(sheet, selection.not_matched, extract.paths, columns)
    fates.require_calls(selection.hints)
    if not area.zones and not has_positions(sheet):
        cause = "the calls have zones but no positions: give the zones with --zones, or name the"
        raise InputError(f"{cause} columns with --set columns.lat=NAME and columns.lon", sheet.path)
    suggest_where(sheet)
    fates.skip(sheet.overfull, "more cells than the header")
    times_s = read_times(sheet, settings.time_zone, fates)
    by_response = "unit" in sheet or len(times_s) > 1
    if "status" in sheet:
        sheet, times_s, call = fold_log(sheet, times_s, fates)
    else:
        call = group_responses(sheet, times_s[0]) if by_response else np.arange(len(sheet))
    keep_between(times_s[0], extract.since, extract.until, settings.time_zone, fates)
    skip_cancelled(sheet, times_s, call, fates)
    places = place(sheet, area, call, settings.time_zone, fates)
    _skip_repeats(sheet, times_s, call if by_response else None, fingerprint, fates)
    fates.require_calls()
    return assemble(sheet, times_s, call, places, area.hospitals, settings.travel, fates), fates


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


def copy_skipped(path: Path, settings: Settings, fates: RowFates) -> None:
    """Copy the faulty rows of the trace, each with its number and the reason, if there are any."""
    if not (faulty := fates.faulty_rows()):
        return
    titles: dict[tuple[str, int], int] = {}  # a title may stand twice in a header
    copies = []
    for part, _ in trace_parts(fates.paths, settings, only=faulty):
        if reasons := faulty.get(part.path):
            keys = [(title, part.header[:at].count(title)) for at, title in enumerate(part.header)]
            places = [titles.setdefault(key, len(titles)) for key in keys]
            rows = islice((row for row in part.rows if row[0] in reasons), len(reasons))
            copies += [(part.path, row, reasons[row], places, cells) for row, cells in rows]

    def line(file: Path, row: int, reason: str, places: list[int], cells: list[str]) -> list[Any]:
        own = dict(zip(places, cells, strict=False))
        aligned = [own.get(at, "") for at in range(len(titles))]
        return [*[file] * several, row, reason, *aligned, *cells[len(places) :]]

    several = not fates.is_one_table
    header = [*["file"] * several, "row", "reason", *(title for title, _ in titles)]
    write_csv(path, header, starmap(line, copies))


def _skip_repeats(
    sheet: Sheet, times_s: Floats, call: Ints | None, fingerprint: Ints, fates: RowFates
) -> None:
    """A spreadsheet may have cut the seconds off one copy, so what has a name goes by minutes."""
    if call is not None:
        stamps_s = np.nan_to_num(times_s[1:4])
        stamps_s = np.where(sheet.cells("unit") == "", stamps_s, stamps_s // 60)
        repeated = repeats(fates.kept, call, codes(sheet.text("unit")), *stamps_s)
    elif "id" in sheet:
        has_id = ~has_no_id(sheet)
        repeated = repeats(fates.kept & has_id, codes(sheet.text("id")), times_s[0] // 60)
    else:
        # Two calls can well share a zone and a minute, but hardly an exact position as well.
        repeated = repeats(fates.kept & has_positions(sheet), fingerprint, times_s[0])
    fates.skip(repeated, "a duplicate of an earlier row")


def _iso(time_s: Floats) -> list[str]:
    return ["" if np.isnan(each) else iso_utc(each) for each in time_s.tolist()]
