"""Positions: in two columns or one cell, in degrees or projected."""

import re

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_offline.files.names import listed
from moveup_offline.files.numbers import Cells, parse_number
from moveup_offline.files.sheet import Sheet

ELSEWHERE_M = 400_000
"""What lies this far from everything else in a region does not belong to it."""

POSITION_ALIASES = {
    "lat": listed(
        "latitude, lat_dd, lat_deg, incident latitude, incident lat, call latitude, call lat, "
        "scene latitude, gps lat, gps latitude, breitengrad, breite, breedtegraad, latitud, "
        "y, point_y, y_coord, y_coordinate, coord_y, geo_y, northing"
    ),
    "lon": listed(
        "longitude, lng, long, lon_dd, long_dd, lon_deg, incident longitude, incident lon, "
        "call longitude, call lon, scene longitude, gps lon, gps longitude, längengrad, länge, "
        "lengtegraad, longitud, x, point_x, x_coord, x_coordinate, coord_x, geo_x, easting"
    ),
    "position": listed(
        "lat_lon, lat_lng, lat_long, lon_lat, lng_lat, coordinates, coords, geometry, the_geom, "
        "geom, wkt, point, case_location, geolocation, geo_point, gps, location, incident location"
    ),
}

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
_ANGLE = r"[NSEW]?\s*[-+−]?\d[\d.,°º'′\"″\s]*?[NSEW]?"
_PAIRS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"(?:.*[(\[])?\s*([-+]?\d+(?:\.\d+)?)\s*[,;/\s]\s*([-+]?\d+(?:\.\d+)?)\s*[)\]]?",
        rf"[(\[]?\s*({_NUMBER})\s*(?:[;/\s]|,\s)\s*({_NUMBER})\s*[)\]]?",
        rf"[(\[]?\s*({_ANGLE})\s*(?:[;/]|,\s|(?<=[NS]),?)\s*({_ANGLE})\s*[)\]]?",
    )
]
_DEGREES = re.compile(
    rf"([NSEW])?\s*({_NUMBER})\s*[°º]?\s*(?:({_NUMBER})\s*['′]\s*)?"
    rf"(?:({_NUMBER})\s*(?:\"|″|'')\s*)?([NSEW])?"
)


def has_positions(sheet: Sheet) -> bool:
    return ("lat" in sheet and "lon" in sheet) or "position" in sheet


def read_positions(sheet: Sheet) -> tuple[Floats, Floats]:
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
        return _unproject(sheet, x=lon, y=lat)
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
