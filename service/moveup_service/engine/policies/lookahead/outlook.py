"""What the search needs to know of a period, worked out once."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.region import Period, Region
from moveup_service.engine.call_points import CallPoints, call_points, weighted_demand
from moveup_service.engine.region_map import RegionMap

MOMENTS = 8

_MOST_IN_REACH = 24
_LAYERS, _MOST_LAYERS = 1_000, 12  # in all, and for one zone
_PLENTY = 8  # units in reach, on average
_LINGER_S = 2_000
"""A unit that comes free drives off, so its use to that neighbourhood fades at about this pace."""


class Outlook(NamedTuple):
    paths: Ints  # [node, site, step]
    drive_s: Floats  # [node, site]
    delay_s: float  # before a parked unit sets off
    capacity: Ints  # [site]
    starts: Ints  # [spot + 1], into `points`
    points: Ints  # those that each spot reaches in time
    worth: Floats  # [units in reach, point, moment]: of one unit more
    moments_s: Floats  # [moment]
    weights: Floats  # [moment]
    lingering: Floats  # [moment]: the chance that a unit which came free is still of use there


def outlook_of(region_map: RegionMap, index: int, constants: Lookahead) -> tuple[Outlook, Ints]:
    """Also, for each class, the first of its spots. Classes that count alike share theirs."""
    region, period = region_map.region, region_map.region.periods[index]
    from_sites_s = period.drive_s(region.sites.node, region.zones.node) / constants.reach
    points = _points(region, period, from_sites_s)
    counted, kind = np.unique(_counted(region, period), axis=0, return_inverse=True)
    nodes = np.arange(len(region.travel.lat))
    counts, reached = [np.zeros(1, int)], []
    for priorities in counted:
        for block in [*np.array_split(nodes, len(nodes) // 256 + 1), None]:
            if block is None:
                own = points.reached(from_sites_s, parked=True)
            else:
                drive_s = period.drive_s(block, region.zones.node) / constants.reach
                own = points.reached(drive_s, parked=False)
            own &= priorities[points.priority]
            counts.append(own.sum(axis=1))
            reached.append(own.nonzero()[1].astype(np.uint32))
    moments_s, weights = _horizon(constants.horizon_s)
    usually_reached = from_sites_s <= region.standard.drive_limit_s()
    odds = _odds_of_gone(period, usually_reached, constants)[points.zone, None]
    odds = odds * (moments_s / (moments_s @ weights)) ** constants.time_power
    gone, units = odds / (1 + odds), np.arange(_MOST_IN_REACH + 1)[:, None, None]
    outlook = Outlook(
        region_map.motion.paths,
        region_map.map_of(index).to_site_s,
        float(region.settings.response.relocation_delay_s),
        np.array(region_map.capacity, np.int64),
        np.concatenate(counts).cumsum().astype(np.uint32),
        np.concatenate(reached),
        points.weight[:, None] * (1 - gone) * gone**units,
        moments_s,
        weights,
        np.exp(-moments_s / _LINGER_S),
    )
    return outlook, kind.ravel() * (len(nodes) + len(region.sites))


def _counted(region: Region, period: Period) -> Bools:
    """As [class, priority]. Where a class is preferred, the others hardly ever go."""
    usual = [
        each.preferred if period.class_units[each.preferred].any() else each.may_take
        for each in region.priorities
    ]
    counted = np.array(usual).T
    # A class that the fleet lacks would only add spots, so it counts as one that it can replace.
    may_take = np.array([each.may_take for each in region.priorities]).T
    present = counted[period.class_units > 0]
    for absent in np.flatnonzero(period.class_units == 0):
        replaced = (own for own in present if (own <= may_take[absent]).all())
        counted[absent] = max(replaced, key=np.count_nonzero, default=counted[absent])
    return counted


def _points(region: Region, period: Period, from_sites_s: Floats) -> CallPoints:
    """More layers where more is at stake, and no lesser call that any fleet has covered."""
    layers = np.rint(weighted_demand(region, period) * _LAYERS).clip(1, _MOST_LAYERS)
    points = call_points(region, period, layers.astype(int))
    sites = points.reached(from_sites_s, parked=True).mean(axis=0)
    units = period.class_units @ _counted(region, period)  # [priority]
    in_reach = sites * units[points.priority] * (1 - period.busy_fraction)
    return points.where((points.priority == 0) | (in_reach < _PLENTY))


def _horizon(mean_s: float) -> tuple[Floats, Floats]:
    """Moments and their weights. They lie closer early on, while the units are driving."""
    quantiles_s = -0.7 * mean_s * np.log(1 - np.arange(2 * MOMENTS) / (2 * MOMENTS))
    beyond = np.append(np.exp(-quantiles_s[::2] / mean_s), 0)
    return quantiles_s[1::2].copy(), -np.diff(beyond)


def _odds_of_gone(period: Period, from_sites: Bools, constants: Lookahead) -> Floats:
    """q / (1 − q) as [zone]. They are greater for a zone whose sites are busy."""
    demand = period.demand
    load = (from_sites @ demand) @ from_sites / np.maximum(from_sites.sum(axis=0), 1)
    load = np.maximum(load, 1e-9)
    odds = constants.busy_scale * period.busy_fraction / (1 - period.busy_fraction)
    return odds * (load / (demand @ load)) ** constants.load_power
