"""Where each row's call was."""

import re
from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import Nearest
from moveup_contracts.region import Places
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.local_time import off_meridian
from moveup_offline.files.positions import ELSEWHERE_M, has_positions, on_globe, read_positions
from moveup_offline.files.sheet import Sheet

_MARGIN_M = 30_000
_PEOPLED_LAT = 72
_EDGE_OF_CELL_0_M = 1_281_000  # each finer resolution has 7 cells for one
_H3_CELL = re.compile("8[0-9a-f]{14}")


@dataclass(frozen=True, eq=False)
class Area:
    """What is known of a region when a trace is read. Before `init` it may have no zones."""

    sites: Places
    hospitals: Places
    zones: Places | None

    @property
    def has_own_zones(self) -> bool:
        """Whether they are other than the cells that `init` lays round the calls."""
        return bool(self.zones and not all(map(_H3_CELL.fullmatch, self.zones.ids)))

    def points(self) -> tuple[Floats, Floats]:
        """What a call must lie near. Cells came from the calls, and do not widen the region."""
        known = [self.sites, self.hospitals, *([self.zones] if self.has_own_zones else [])]
        lat, lon = np.concatenate([(each.lat, each.lon) for each in known if each], axis=1)
        return lat, lon


def place(
    sheet: Sheet, area: Area, call: Ints, time_zone: str, fates: RowFates
) -> tuple[Floats, Floats, Ints]:
    """Each row's latitude, longitude and zone. `call` says which rows belong together."""
    lat, lon = np.full((2, len(sheet)), np.nan)
    if has_positions(sheet):
        lat, lon = read_positions(sheet, time_zone)
    if np.isnan(lat).all() and not (area.zones and "zone" in sheet):
        column = "position" if "position" in sheet and "lat" not in sheet else "lat"
        fix = f"is not a position; if another column is, name it with --set columns.{column}=NAME"
        sheet.refuse(sheet.cells(column) != "", column, fix)
    inside = _inside(lat, lon, area, sheet, time_zone, fates)
    zone = np.full(len(sheet), -1)
    if zones := area.zones:
        zone = sheet.look_up("zone", zones.ids)
        by_position, by_zone = inside & (zone < 0), ~inside & (zone >= 0)
        fates.repair(by_zone & ~np.isnan(lat), "a position outside the region gave way to the zone")
        nearest = Nearest(zones.lat, zones.lon)
        zone[by_position] = nearest.find(lat[by_position], lon[by_position])[0]
        lat[by_zone], lon[by_zone] = zones.lat[zone[by_zone]], zones.lon[zone[by_zone]]
        inside |= by_zone
    witness = np.full(len(sheet), -1)  # [call], a row that has its position
    witness[call[inside]] = np.flatnonzero(inside)
    borrows = ~inside & (witness[call] >= 0)
    fates.repair(borrows, "the position was taken from another row of the call")
    for values in (lat, lon, zone):
        values[borrows] = values[witness[call[borrows]]]
    lost = ~inside & ~borrows
    unplaced = np.isnan(lat) | np.isnan(lon)
    if zones:
        fates.skip(lost & unplaced & (sheet.cells("zone") != ""), "an unknown zone")
    fates.skip(lost & unplaced, "no position")
    fates.skip(lost & ((lat == 0) | (lon == 0)), "a position at 0,0")
    fates.skip(lost, "far outside the region")
    return lat, lon, zone


def _inside(
    lat: Floats, lon: Floats, area: Area, sheet: Sheet, time_zone: str, fates: RowFates
) -> Bools:
    """Which positions lie in the region, after putting right in place those that then do."""
    points = Nearest(*_facing(*area.points(), lat, lon, time_zone))
    away_m = _away_m(points, lat, lon)
    doubtful = np.flatnonzero(away_m > _MARGIN_M)
    swapped_m, signed_m = np.full((2, len(lat)), np.inf)
    swapped_m[doubtful] = _away_m(points, lon[doubtful], lat[doubtful])
    if off_meridian(-abs(lon), time_zone) <= off_meridian(abs(lon), time_zone):
        unsigned = np.flatnonzero((away_m > ELSEWHERE_M) & (lon > 0))
        signed_m[unsigned] = _away_m(points, lat[unsigned], -lon[unsigned])
    margin_m = _margin_m(np.minimum.reduce([away_m, swapped_m, signed_m]), area)
    if sheet.options.max_distance_km:
        margin_m = sheet.options.max_distance_km * 1_000
    inside = away_m <= margin_m
    if area.zones and not area.has_own_zones:
        inside |= _in_outlying_cells(lat, lon, area.zones, points, margin_m)
    swap = ~inside & (swapped_m <= margin_m)
    lat[swap], lon[swap] = lon[swap], lat[swap]
    fates.repair(swap, "latitude and longitude were swapped")
    lon[sign := ~inside & ~swap & (signed_m <= margin_m)] *= -1
    fates.repair(sign, "the longitude lacked its minus sign")
    return inside | swap | sign


def _facing(
    lat: Floats, lon: Floats, calls_lat: Floats, calls_lon: Floats, time_zone: str
) -> tuple[Floats, Floats]:
    """The places, swapped where it is they and not the calls that are the wrong way round."""
    given = np.flatnonzero(on_globe(calls_lat, calls_lon) & (calls_lat != 0))
    given = given[:: len(given) // 1_000 + 1]
    if not len(given):
        return lat, lon
    middle_lat, middle_lon = (
        float(np.quantile(each[given], 0.5, method="lower")) for each in (calls_lat, calls_lon)
    )
    middle = Nearest(np.array([middle_lat]), np.array([middle_lon]))
    swap = (_away_m(middle, lat, lon) > ELSEWHERE_M) & (_away_m(middle, lon, lat) <= ELSEWHERE_M)

    def oddness(lat: float, lon: float) -> float:
        return off_meridian(lon, time_zone) + 180 * (abs(lat) > _PEOPLED_LAT)

    if oddness(middle_lat, middle_lon) >= oddness(middle_lon, middle_lat):
        return lat, lon
    return np.where(swap, lon, lat), np.where(swap, lat, lon)


def _away_m(points: Nearest, lat: Floats, lon: Floats) -> Floats:
    """The distance to the nearest point; inf for what is no position."""
    away_m, valid = np.full(len(lat), np.inf), on_globe(lat, lon)
    away_m[valid] = points.find(lat[valid], lon[valid])[1]
    return away_m


def _margin_m(calls_away_m: Floats, area: Area) -> float:
    """How far from every place a call may lie: farther where places are farther apart."""
    near_m = calls_away_m[calls_away_m < (2 * _MARGIN_M if area.has_own_zones else ELSEWHERE_M)]
    return max(_MARGIN_M, 4 * float(np.quantile(near_m, 0.75)) if len(near_m) else 0)


def _in_outlying_cells(
    lat: Floats, lon: Floats, cells: Places, points: Nearest, margin_m: float
) -> Bools:
    """Cells that `init` could not have laid for these sites count: a far site has been closed."""
    width_m = 2 * _EDGE_OF_CELL_0_M / 7 ** (int(cells.ids[0][1], 16) / 2)
    is_outlying = points.find(cells.lat, cells.lon)[1] > margin_m + 2 * width_m
    if not is_outlying.any():
        return np.zeros(len(lat), bool)
    return _away_m(Nearest(cells.lat, cells.lon), lat, lon) <= width_m
