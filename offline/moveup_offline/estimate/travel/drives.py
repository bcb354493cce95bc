"""The drives to calls in a CAD export, and how far each was from where it may have started."""

from dataclasses import dataclass, fields

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import distance_m
from moveup_contracts.region import Region
from moveup_contracts.scenes import Scenes
from moveup_contracts.trace import Trace
from moveup_contracts.week import by_hour_of_week, hours_of_week
from moveup_offline.estimate.past_calls import PastCalls

STILL_THERE_S = 90
"""A unit that is sent again within this time has not left where it was freed."""

_PLAUSIBLE_S = (30, 7_200)
_MOST_DRIVES, _MOST_LENGTHS = 30_000, 1_500_000


@dataclass(frozen=True, eq=False)
class Drives:
    """Arrays are [drive]. A length is metres in a straight line where travel follows the distance
    curve, and else the region's seconds before they are fitted."""

    call: Ints
    unit: Ints
    priority: Ints  # -1 where it is not known
    hour: Ints  # of the week
    drive_s: Floats
    rest_s: Floats  # since the unit's last call; infinite for its first
    freed_at: Ints  # a node, or -1
    from_freed: Floats  # a length, or NaN
    from_sites: Floats  # [drive, site], lengths

    def __len__(self) -> int:
        return len(self.call)

    def where(self, keep: Bools | Ints) -> "Drives":
        return Drives(*(getattr(self, each.name)[keep] for each in fields(self)))


def observed_drives(region: Region, past: PastCalls, freed_at: Ints) -> Drives:
    """Those of each call's main response, in order of time. `freed_at` is [response]."""
    trace, responses, travel = past.trace, past.responses, region.travel
    assert past.activity
    drive_s = past.of_main(responses.on_scene_s) - _set_off_s(region, past)
    usable = (drive_s >= _PLAUSIBLE_S[0]) & (drive_s <= _PLAUSIBLE_S[1]) & (past.unit >= 0)
    call = np.flatnonzero(usable & ~np.isnan(past.dispatched_s))
    call = call[-min(_MOST_DRIVES, _MOST_LENGTHS // len(region.sites)) :]
    before = past.activity.before[0][past.main[call]]
    node, last_call = np.append(freed_at, -1)[before], responses.call[before]
    at_scene = node == trace.zone[last_call]
    if travel.measured_s is None:
        lat, lon, sites = trace.lat[call], trace.lon[call], region.sites.node
        from_sites = distance_m(lat[:, None], lon[:, None], travel.lat[sites], travel.lon[sites])
        from_lat = np.where(at_scene, trace.lat[last_call], travel.lat[node])
        from_lon = np.where(at_scene, trace.lon[last_call], travel.lon[node])
        from_freed = distance_m(from_lat, from_lon, lat, lon)
    else:
        scenes = scenes_of(region, trace)
        from_sites = scenes.to_s(region.sites.node, call[:, None])
        from_node = scenes.to_s(np.maximum(node, 0), call)
        from_freed = np.where(at_scene, scenes.between_s(last_call, call), from_node)
    rest_s = np.nan_to_num(past.rest_s[call], nan=np.inf)
    who = past.unit[call], past.priority[call], past.hour[call]
    from_freed[node < 0] = np.nan
    return Drives(call, *who, drive_s[call], rest_s, node, from_freed, from_sites)


def _set_off_s(region: Region, past: PastCalls) -> Floats:
    """Where an export does not tell the chute from the drive, the region's chute is taken off."""
    responses, delays = past.responses, region.settings.response
    chute_s = np.where(past.rest_s <= STILL_THERE_S, delays.chute_on_road_s, delays.chute_s)
    en_route_s = past.of_main(responses.en_route_s)
    if (responses.en_route_s > responses.dispatched_s).any() or np.isnan(
        responses.dispatched_s
    ).all():
        return np.where(np.isnan(en_route_s), past.dispatched_s + chute_s, en_route_s)
    return past.dispatched_s + chute_s


def freed_nodes(region: Region, past: PastCalls, hospital: Ints) -> Ints:
    """Where each response ended, or -1 if that is not known. `hospital` is [call]."""
    responses = past.responses
    carried = ~np.isnan(np.fmin(responses.transporting_s, responses.at_hospital_s))
    scene = np.where(np.isnan(responses.on_scene_s), -1, past.trace.zone[responses.call])
    at_hospital = np.append(region.hospitals.node, -1).astype(int)[hospital[responses.call]]
    return np.where(carried, at_hospital, scene)


def scenes_of(region: Region, trace: Trace) -> Scenes:
    return Scenes(region, trace.zone, trace.lat, trace.lon)


def traffic(region: Region, time_s: Floats) -> Floats:
    """The factor on a drive at each time."""
    settings = region.settings
    hourly = by_hour_of_week(settings.week.traffic)[
        hours_of_week(settings.time_zone).values(time_s)
    ]
    factors = np.array([period.travel_factor for period in region.periods])
    return hourly * factors[region.calendar.values(time_s)]
