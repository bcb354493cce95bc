"""Positions: in two columns or one cell, in degrees or projected."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_offline.files.columns.roles import Casting, Role, anything
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.columns.titles import parse_title
from moveup_offline.files.local_time import off_meridian
from moveup_offline.files.numbers import Cells, parse_number
from moveup_offline.files.sheet import Sheet

ELSEWHERE_M = 400_000
"""What lies this far from everything else in a region does not belong to it."""

_WIDEST_ZONE = 45  # degrees that a place may lie from its time zone's meridian


def _holds_coordinates(column: Column) -> bool:
    return not column.values or column.mostly(np.isfinite(_coordinates(column.cells)).sum())


def _holds_pairs(column: Column) -> bool:
    return not column.values or column.mostly(sum(np.isfinite(_pair(c)[0]) for c in column.values))


def position_roles(owner: str) -> dict[str, Role]:
    """`owner` has the words for whose position it is: a call's is not its hospital's."""
    besides = f"coordinates location geometry {owner}"
    pair = "lat lon, x y, coordinates, geometry, location, scene"
    return {
        "lat": Role("lat, y, unit lat, unit y", besides, _holds_coordinates, is_checked=True),
        "lon": Role("lon, x, unit lon, unit x", besides, _holds_coordinates, is_checked=True),
        "position": Role(pair, besides, _holds_pairs, is_checked=True),
    }


_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
_ANGLE = r"[NSEW]?\s*[-+−]?\d[\d.,°º'′\"″\s]*?[NSEW]?"
_PAIRS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"(?:.*[(\[])?\s*([-+]?\d+(?:\.\d+)?)\s*[,;/\s]\s*([-+]?\d+(?:\.\d+)?)\s*[)\]]?",
        rf"[(\[]?\s*({_NUMBER})\s*(?:[;/\s]|,\s)\s*({_NUMBER})\s*[)\]]?",
        rf"[(\[]?\s*([NS]{_ANGLE})[\s,;/]*(?=[EW])({_ANGLE})\s*[)\]]?",
        rf"[(\[]?\s*({_ANGLE})\s*(?:[;/]|,\s|(?<=[NS]),?)\s*({_ANGLE})\s*[)\]]?",
    )
]
_PART = r"\d+(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"([NSEWO])?\s*({_NUMBER})(?:(?:\s*[°º:]\s*|\s+|-)({_PART})"
    rf"(?:(?:\s*['′:]\s*|\s+|-)({_PART}))?)?[\s°º'′\"″]*([NSEWO])?"
)


def cast_positions(casting: Casting, roles: Mapping[str, Role], is_needed: bool) -> None:
    """Failing all else, a title is taken at its word, so that the user hears which value is wrong.

    Only if a position `is_needed` does that hold for a "Location", which may well be an address.
    """
    for test in (None, anything):
        if "position" not in casting:
            casting.cast("lat", replace(roles["lat"], is_checked=not test), test)
            casting.cast("lon", replace(roles["lon"], is_checked=not test), test)
        if "lat" in casting and "lon" in casting:
            return
        if not test or (is_needed and "lat" not in casting and "lon" not in casting):
            casting.cast("position", roles["position"], test, matters=not test)


def has_positions(sheet: Sheet) -> bool:
    return ("lat" in sheet and "lon" in sheet) or "position" in sheet


def read_positions(sheet: Sheet, time_zone: str) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, NaN where there are none. They are not checked for range."""
    in_columns = "lat" in sheet and "lon" in sheet
    if in_columns:
        lat, lon = _coordinates(sheet.cells("lat")), _coordinates(sheet.cells("lon"))
    else:
        lat, lon, x_first = _split(sheet)
    size = np.maximum(abs(lat), abs(lon))
    size = size[size > 0]
    is_projected = bool((size > 1_000).sum() > len(size) / 2)
    if not in_columns:
        x_first |= is_projected
        lat, lon = np.where(x_first, lon, lat), np.where(x_first, lat, lon)
    if is_projected:
        return _from_whole_numbers(sheet, lat, lon, time_zone) or _unproject(sheet, x=lon, y=lat)
    return lat, np.where((lon > 180) & (lon < 360), lon - 360, lon)


def on_globe(lat: Floats, lon: Floats) -> Bools:
    return (abs(lat) <= 90) & (abs(lon) <= 180)


def _split(sheet: Sheet) -> tuple[Floats, Floats, Bools]:
    """The two numbers in each cell, and whether the east-west one comes first."""
    cells = sheet.cells("position")
    first, second = np.fromiter(map(_pair, cells), (float, 2), len(cells)).T
    x_first = (np.strings.find(cells, "POINT") >= 0) | np.strings.startswith(cells, "Point")
    return first, second, x_first | sheet.titles["position"].lower().startswith(("lon", "lng"))


def _pair(cell: str) -> tuple[float, float]:
    first, _, second = cell.strip("()[]").partition(",")
    try:
        return float(first), float(second)
    except ValueError:
        for pattern in _PAIRS if len(cell) < 300 else ():
            if match := pattern.fullmatch(cell):
                return _coordinate(match[1]), _coordinate(match[2])
    return np.nan, np.nan


def _coordinates(cells: Cells) -> Floats:
    try:
        return np.where(cells == "", "nan", cells).astype(float)
    except ValueError:
        return np.array([_coordinate(cell) for cell in cells.tolist()], float)


def _coordinate(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        angle = _DEGREES.fullmatch(cell.upper())
    if not angle:
        return parse_number(cell, None)
    parts = [abs(parse_number(part or "0", None)) for part in angle.group(2, 3, 4)]
    negative = angle[2][0] in "-−" or (angle[1] or angle[5]) in ("S", "W")
    return (parts[0] + parts[1] / 60 + parts[2] / 3_600) * (-1 if negative else 1)


def _from_whole_numbers(
    sheet: Sheet, lat: Floats, lon: Floats, time_zone: str
) -> tuple[Floats, Floats] | None:
    """Degrees without their decimal mark, and in the west often without their sign."""
    given = (abs(lat) > 1_000) & np.isfinite(lon)
    if sheet.options.crs or "lat" not in parse_title(sheet.titles.get("lat", "")).words:
        return None
    for digits, sign in product((6, 7), (1, -1)) if given.any() else ():
        own_lat, own_lon = lat / 10**digits, sign * lon / 10**digits
        # Nearer the equator, they could as well be metres.
        is_peopled = 10 < np.median(abs(own_lat[given])) < 75
        if is_peopled and off_meridian(own_lon[given], time_zone) <= _WIDEST_ZONE:
            west = " west" * (sign < 0)
            note(f"positions are read as degrees{west} with {digits} decimals", sheet.path)
            return own_lat, own_lon
    return None


def _unproject(sheet: Sheet, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    crs = sheet.options.crs
    if not crs:
        index = int(np.argmax(np.maximum(abs(x), abs(y)) > 1_000))
        raise sheet.error(
            index,
            f"{x[index]:.0f}, {y[index]:.0f} is not a longitude and a latitude; if the "
            "coordinates are projected, name their CRS, as in --set input.crs=EPSG:28992",
        )
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(f"setting input.crs: unknown coordinate system {crs!r}") from None
    lon, lat = to_degrees.transform(x, y)
    unset = (x == 0) & (y == 0)
    return np.where(unset, 0, lat), np.where(unset, 0, lon)
