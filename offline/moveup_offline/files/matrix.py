"""Travel matrices on disk: square or long."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_contracts.settings.importing import InputSettings
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.files.atomic import replacing
from moveup_offline.files.formats import Row
from moveup_offline.files.names import fold, listed
from moveup_offline.files.nodes import Nodes
from moveup_offline.files.numbers import as_cells, decimal_mark, is_ambiguous, parse_numbers
from moveup_offline.files.rows import clean, read_rows
from moveup_offline.files.safe_csv import write_rows
from moveup_offline.files.sheet import Sheet, all_names, collect, match_columns, whole_sheet

_LONG = {
    "from": listed("origin, source, from id, origin id, from zone, origin zone, src, start"),
    "to": listed(
        "destination, target, to id, destination id, to zone, destination zone, dest, end"
    ),
    "seconds": listed(
        "sec, secs, s, duration_s, drive_s, travel_s, time_s, minutes, min, mins, duration_min, "
        "total_minutes, duration, time, travel time, drive time, total_time, total_traveltime"
    ),
}
_NO_ROUTE = ("", "-", "inf", "infinity", "null", "none", "n/a")


def read_matrix(path: Path, nodes: Nodes, options: InputSettings, unit_s: float = 1) -> Floats:
    """Seconds as [origin node, destination node]: inf for no route, and NaN where not given."""
    # An id that is a number could as well be a time, and does not mark the header.
    ids = [label for label in nodes.known_labels if not label.isdigit()]
    rows = read_rows(path, [*all_names(_LONG), *ids], options)
    first = next(rows)
    found = match_columns(first[1], _LONG, path)
    matrix = np.full((len(nodes), len(nodes)), np.nan, np.float32)
    if "from" in found and "to" in found:
        if len(first[1]) == 3:
            found["seconds"] = 3 - found["from"] - found["to"]
        sheet = whole_sheet(collect(path, options, first[1], found, rows))
        sheet.require("seconds")
        if "min" in fold(sheet.titles["seconds"]):
            unit_s = 60
        _fill_long(matrix, sheet, nodes)
    else:
        _fill_square(matrix, first, rows, nodes, path, options)
    matrix *= unit_s
    return matrix


def write_matrix(path: Path, seconds: Floats, labels: Sequence[str]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, [["from", *labels]])
        for label, row in zip(labels, seconds, strict=True):
            write_rows(stream, [[label]], end="")
            cells = ("" if s >= NO_ROUTE_S else f"{s:.6g}" for s in row.tolist())
            stream.write(f",{','.join(cells)}\n")


def _fill_long(matrix: Floats, sheet: Sheet, nodes: Nodes) -> None:
    origins, destinations = _long_side(sheet, "from", nodes), _long_side(sheet, "to", nodes)
    seconds = sheet.numbers("seconds")
    if problem := _settle(seconds, sheet.text("seconds")):
        raise sheet.error(*problem)
    matrix[origins, destinations] = seconds
    clashes = matrix[origins, destinations] != seconds.astype(matrix.dtype)
    # Two sites in one zone share a node, and may well have different times.
    for index in np.flatnonzero(clashes)[:100].tolist():
        start, end = sheet.cells("from"), sheet.cells("to")
        if ((start == start[index]) & (end == end[index])).sum() > 1:
            cause = f"{start[index]} to {end[index]} is given again further down, with another time"
            raise sheet.error(index, cause)


def _long_side(sheet: Sheet, column: str, nodes: Nodes) -> Ints:
    cells = sheet.text(column)
    labels = list(dict.fromkeys(cells))
    node_of = dict(zip(labels, nodes.find(labels).tolist(), strict=True))
    for label, node in node_of.items():
        if node < 0:
            raise sheet.error(cells.index(label), unknown("id", label[:60], nodes.labels))
    return np.array([node_of[cell] for cell in cells])


def _fill_square(
    matrix: Floats, first: Row, rows: Iterator[Row], nodes: Nodes, path: Path, given: InputSettings
) -> None:
    top, header = first
    sample = list(islice(rows, 20))
    side, columns = _square_layout(header, [cells for _, cells in sample], nodes)
    if not sample or not columns:
        raise InputError("a matrix needs `from` and then ids, or `from, to, seconds`", path, top)
    across = [header[at] for at in columns]
    mark = decimal_mark(cell for _, cells in sample for cell in cells[:200]) or given.decimal
    down, numbers, values = [], [], []
    needed = max(side, *columns) + 1
    for number, cells in islice(chain(sample, rows), 2 * len(nodes.known_labels) + 1_000):
        if len(cells) < needed or "".join(cells[len(header) :]).strip():
            raise InputError(f"{len(cells)} cells, but the header has {len(header)}", path, number)
        down.append(clean(cells[side]))
        numbers.append(number)
        try:
            values.append(_square_row([cells[at] for at in columns], across, mark))
        except InputError as error:
            raise InputError(error.cause, path, number) from None
    origins, destinations = nodes.find(down), nodes.find(across)
    # A place that was taken out of the region leaves both a row and a column behind.
    dropped = {label for label, node in zip(down, origins, strict=True) if node < 0} & set(across)
    _check_side(across, destinations, [top] * len(across), dropped, nodes, path)
    _check_side(down, origins, numbers, dropped, nodes, path)
    if dropped:
        note(f"left out, as no zone, site or hospital has the id: {some(sorted(dropped))}", path)
    used = destinations >= 0
    for origin, row in zip(origins, values, strict=True):
        if origin >= 0:
            matrix[origin, destinations[used]] = row[used]


def _square_layout(
    header: list[str], sample: list[list[str]], nodes: Nodes
) -> tuple[int, list[int]]:
    """The column of the origins, and those with times. One of names or remarks is neither."""
    titled = [at for at, title in enumerate(header) if fold(title) in ("from", "origin")]
    side = (titled or [at for at, title in enumerate([*header[1:], "end"]) if title])[0]

    def has_times(at: int) -> bool:
        cells = [cells[at] for cells in sample if at < len(cells)]
        is_text = np.isnan(parse_numbers(as_cells(cells), None)).all()
        return header[at] in nodes.known_labels or not is_text

    return side, [at for at, title in enumerate(header) if title and at != side and has_times(at)]


def _square_row(cells: list[str], across: list[str], mark: str | None) -> Floats:
    if mark is None and "," in "".join(cells) and any(map(is_ambiguous, cells)):
        raise InputError('a comma may mark decimals or thousands; set input.decimal to "," or "."')
    seconds = parse_numbers(as_cells(cells), mark)
    if problem := _settle(seconds, cells):
        raise InputError(f"to {across[problem[0]]}: {problem[1]}")
    return seconds.astype(np.float32)


def _check_side(
    labels: list[str], found: Ints, rows: list[int], dropped: set[str], nodes: Nodes, path: Path
) -> None:
    seen = set()
    for label, node, row in zip(labels, found, rows, strict=True):
        if node < 0 and label not in dropped:
            raise InputError(unknown("id", label[:60], nodes.labels), path, row)
        if label in seen:
            raise InputError(f"duplicate id {label!r}", path, row)
        seen.add(label)


def _settle(seconds: Floats, cells: Sequence[str]) -> tuple[int, str] | None:
    """Make each pair with no route inf. Gives the index and the fault of a cell that is wrong."""
    for index in np.flatnonzero(~(seconds >= 0)).tolist():
        cell = cells[index].strip()
        if cell.lower() not in _NO_ROUTE:
            fault = "is negative" if seconds[index] < 0 else "is not a number"
            return index, f"the time {cell[:60]!r} {fault}; leave it empty if there is no route"
        seconds[index] = np.inf
    seconds[seconds >= NO_ROUTE_S] = np.inf
    return None
