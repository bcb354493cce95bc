"""Where each row's call was."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import Nearest
from moveup_contracts.region import Places
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.positions import ELSEWHERE_M, has_positions, on_globe, read_positions
from moveup_offline.files.sheet import Sheet

_MARGIN_M = 30_000


@dataclass(frozen=True, eq=False)
class Area:
    """What is known of a region when a trace is read. Before `init` it may have no zones."""

    sites: Places
    hospitals: Places
    zones: Places | None

    def away_m(self, lat: Floats, lon: Floats) -> Floats:
        """The distance to the nearest place; inf for what is no position."""
        away_m, valid = np.full(len(lat), np.inf), on_globe(lat, lon)
        away_m[valid] = self._nearest.find(lat[valid], lon[valid])[1]
        return away_m

    def margin_m(self, calls_away_m: Floats) -> float:
        """How far from every place a call may lie: farther where places are farther apart."""
        near_m = calls_away_m[calls_away_m < (2 * _MARGIN_M if self.zones else ELSEWHERE_M)]
        return max(_MARGIN_M, 4 * float(np.quantile(near_m, 0.75)) if len(near_m) else 0)

    @cached_property
    def _nearest(self) -> Nearest:
        known = [places for places in (self.sites, self.hospitals, self.zones) if places]
        lat, lon = np.concatenate([(places.lat, places.lon) for places in known], axis=1)
        return Nearest(lat, lon)


def place(sheet: Sheet, area: Area, call: Ints, fates: RowFates) -> tuple[Floats, Floats, Ints]:
    """Each row's latitude, longitude and zone. `call` says which rows belong together."""
    lat, lon = read_positions(sheet) if has_positions(sheet) else np.full((2, len(sheet)), np.nan)
    if np.isnan(lat).all() and not (area.zones and "zone" in sheet):
        column = "position" if "position" in sheet and "lat" not in sheet else "lat"
        fix = f"is not a position; if another column is, name it with --set columns.{column}=NAME"
        sheet.refuse(sheet.cells(column) != "", column, fix)
    inside = _inside(lat, lon, area, sheet.options.max_distance_km, fates)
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


def _inside(lat: Floats, lon: Floats, area: Area, max_km: float | None, fates: RowFates) -> Bools:
    """Which positions lie in the region, after swapping in place those that then do."""
    away_m = area.away_m(lat, lon)
    doubtful = np.flatnonzero(away_m > _MARGIN_M)
    swapped_m = np.full(len(lat), np.inf)
    swapped_m[doubtful] = area.away_m(lon[doubtful], lat[doubtful])
    margin_m = max_km * 1_000 if max_km else area.margin_m(np.minimum(away_m, swapped_m))
    swap = (away_m > margin_m) & (swapped_m <= margin_m)
    lat[swap], lon[swap] = lon[swap], lat[swap]
    fates.repair(swap, "latitude and longitude were swapped")
    return swap | (away_m <= margin_m)
