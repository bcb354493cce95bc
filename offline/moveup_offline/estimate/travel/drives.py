"""The drives in a CAD export whose two ends and time are known."""

from dataclasses import dataclass, fields

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import distance_m
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_offline.estimate.workload import unit_numbers

_STILL_THERE_S = 300
_AT_HOME_S = 2_700
_PLAUSIBLE_S = (30, 7_200)
_FASTEST_MS = 45
_HOME_SAMPLE = (15, 500)  # responses per unit
_HOME_CORRELATION = 0.7


@dataclass(frozen=True, eq=False)
class Drives:
    """Every array is [drive]."""

    time_s: Floats  # epoch
    origin: Ints  # node
    destination: Ints
    straight_m: Floats  # between the exact positions
    drive_s: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def where(self, keep: Bools | Ints) -> "Drives":
        return Drives(*(getattr(self, each.name)[keep] for each in fields(self)))


def observed_drives(region: Region, trace: Trace, responses: Responses) -> Drives:
    """Drives to calls from where a unit must have been.

    Sent within minutes of a call, it is still at that scene or hospital. After a long rest it is at
    its station, if one site explains such drives. Those that point to the station are not given,
    since they would flatter the fit.
    """
    unit, call = unit_numbers(responses), responses.call
    drive_s = responses.on_scene_s - responses.en_route_s
    order = np.lexsort((responses.dispatched_s, unit))
    before, this = order[:-1], order[1:]
    usable = (unit[before] == unit[this]) & (unit[this] >= 0)
    usable &= (drive_s[this] >= _PLAUSIBLE_S[0]) & (drive_s[this] <= _PLAUSIBLE_S[1])
    before, this = before[usable], this[usable]
    rest_s = responses.dispatched_s[this] - responses.available_s[before]
    time_s, lat, lon = (column[call[this]] for column in (trace.time_s, trace.lat, trace.lon))

    carried = ~np.isnan(np.fmin(responses.transporting_s, responses.at_hospital_s)[before])
    from_scene = (rest_s <= _STILL_THERE_S) & ~carried & ~np.isnan(responses.on_scene_s[before])
    hospital = trace.hospital[call[before]]
    from_hospital = (rest_s <= _STILL_THERE_S) & carried & (hospital >= 0)
    origin = np.where(from_scene, trace.zone[call[before]], -1)
    origin[from_hospital] = region.hospitals.node[hospital[from_hospital]]
    for own in np.split(np.arange(len(this)), np.flatnonzero(np.diff(unit[this])) + 1):
        rested = own[rest_s[own] >= _AT_HOME_S]
        known, others = rested[::2][: _HOME_SAMPLE[1]], rested[1::2]
        origin[others] = _home_node(region, lat[known], lon[known], drive_s[this[known]])

    from_lat = np.where(from_scene, trace.lat[call[before]], region.travel.lat[origin])
    from_lon = np.where(from_scene, trace.lon[call[before]], region.travel.lon[origin])
    straight_m = distance_m(from_lat, from_lon, lat, lon)
    drives = Drives(time_s, origin, trace.zone[call[this]], straight_m, drive_s[this])
    return drives.where((origin >= 0) & (straight_m < _FASTEST_MS * drives.drive_s))


def _home_node(region: Region, lat: Floats, lon: Floats, drive_s: Floats) -> int:
    """The site from which a unit's drives grow with distance, or -1 if it has no such home."""
    if len(drive_s) < _HOME_SAMPLE[0]:
        return -1
    sites = region.sites
    straight_m = distance_m(sites.lat[:, None], sites.lon[:, None], lat, lon)  # [site, drive]
    x, y = straight_m - straight_m.mean(axis=1, keepdims=True), drive_s - drive_s.mean()
    correlation = x @ y / np.maximum(np.linalg.norm(x, axis=1) * np.linalg.norm(y), 1e-9)
    best = correlation.argmax()
    return int(sites.node[best]) if correlation[best] >= _HOME_CORRELATION else -1
