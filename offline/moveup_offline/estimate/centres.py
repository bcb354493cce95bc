"""The point that stands for each H3 zone.

A cell's own centre may lie in a harbour or a park. Every drive to the zone then looks longer than
those to its calls, and tables and policies guard the wrong places.
"""

from dataclasses import replace

import h3
import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.geo import Nearest, east_of
from moveup_contracts.groups import first_of_each
from moveup_contracts.region import Places, Zones
from moveup_contracts.roads import Roads
from moveup_contracts.roads.router import Router, router_for, side_street_s
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.trace import Trace
from moveup_offline.estimate.timeline import means_by

_LEAST_CALLS = 5
"""With fewer, a centre could give away where a patient lives."""
_MOST_CALLS, _MOST_DRIVES = 50_000, 5_000_000
_NEAR_SITES = 6
_M_PER_S = 50
"""A point this much farther from the calls' middle must fit their drives a second better."""


def among_calls(zones: Zones, trace: Trace) -> Zones:
    """Each at the mean position of its calls."""
    zone = Nearest(zones.lat, zones.lon).find(trace.lat, trace.lon)[0]
    north, east = (
        np.where(_has_enough(zone, zones), means_by(zone, offsets, len(zones)), 0)
        for offsets in (trace.lat - zones.lat[zone], east_of(zones.lon[zone], trace.lon))
    )
    lat, lon = zones.lat + north, east_of(0, zones.lon + east)
    return replace(zones, lat=lat.round(6), lon=lon.round(6))


def on_streets(
    zones: Zones, trace: Trace, sites: Places, roads: Roads, settings: TravelSettings
) -> Zones:
    """Each at the point of its streets whose drives from near sites are most like its calls'."""
    router, centres = router_for(roads, sites.lat, sites.lon), Nearest(zones.lat, zones.lon)
    network = router.network
    zone, away_m = centres.find(network.lat, network.lon)
    edge_m = h3.average_hexagon_edge_length(h3.get_resolution(zones.ids[0]), "m")
    points = np.flatnonzero((away_m <= edge_m) & ~network.is_motorway)
    points = points[:: len(points) * len(sites) // _MOST_DRIVES + 1]
    zone, away_m = zone[points], away_m[points]
    to_points_s, to_calls_s = _drives_s(router, zones, trace, points, settings)
    near = np.argsort(to_calls_s, axis=0)[:_NEAR_SITES, zone]  # [site, point]
    off_s = np.take_along_axis(to_points_s, near, axis=0) - to_calls_s[near, zone]
    # Where too few calls can be reached from a site, any street will do as far as that site goes.
    misfit = (np.where(np.isnan(off_s), 0, off_s) ** 2).mean(axis=0) + (away_m / _M_PER_S) ** 2
    misfit[np.isinf(to_points_s).all(axis=0)] = np.inf
    best = first_of_each(zone, misfit)
    best = best[np.isfinite(misfit[best])]
    lat, lon = zones.lat.copy(), zones.lon.copy()
    lat[zone[best]], lon[zone[best]] = network.lat[points[best]], network.lon[points[best]]
    return replace(zones, lat=lat.round(6), lon=lon.round(6))


def _drives_s(
    router: Router, zones: Zones, trace: Trace, points: Ints, settings: TravelSettings
) -> tuple[Floats, Floats]:
    """From the router's nodes: as [node, point], and the mean to the calls as [node, zone]."""
    some = slice(None, None, len(trace) // _MOST_CALLS + 1)
    lat, lon = trace.lat[some], trace.lon[some]
    zone = Nearest(zones.lat, zones.lon).find(lat, lon)[0]
    scenes, snap_m = router.network.snap(lat, lon)
    joins, side_s = (router.joins(points), router.joins(scenes)), side_street_s(snap_m, settings)
    to_points_s, means_s = [], []
    for _, block in router.searches(np.arange(len(router.vertex))):
        for seconds in block:
            point_s, scene_s = ((seconds[each.vertex] + each.in_s).min(axis=0) for each in joins)
            routed = np.isfinite(scene_s + side_s)
            mean_s = means_by(zone[routed], (scene_s + side_s)[routed], len(zones))
            means_s.append(np.where(_has_enough(zone[routed], zones), mean_s, np.nan))
            to_points_s.append(point_s)
    return np.array(to_points_s), np.array(means_s)


def _has_enough(zone: Ints, zones: Zones) -> Bools:
    return np.bincount(zone, minlength=len(zones)) >= _LEAST_CALLS
