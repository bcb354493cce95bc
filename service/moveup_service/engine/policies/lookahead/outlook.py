"""What the search needs to know of a period, worked out once."""

from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.region import Period
from moveup_service.engine.region_map import RegionMap

MOMENTS = 8

_MOST_IN_REACH = 24
_LINGER_S = 2_000
"""A unit that comes free drives off, so its use to that neighbourhood fades at about this pace."""


class Outlook(NamedTuple):
    paths: Ints  # [node, site, step]
    drive_s: Floats  # [node, site]
    delay_s: float  # before a parked unit sets off
    capacity: Ints  # [site]
    starts: Ints  # [spot + 1], into `zones`
    zones: Ints  # those that each spot reaches in time
    worth: Floats  # [zone, units in reach]: of one unit more
    moments_s: Floats  # [moment]
    weights: Floats  # [moment]
    lingering: Floats  # [moment]: the chance that a unit which came free is still of use there


def outlook_of(region_map: RegionMap, index: int, constants: Lookahead) -> Outlook:
    region, period = region_map.region, region_map.region.periods[index]

    def covers(nodes: Ints, parked: bool) -> Bools:
        limit_s = region.standard.drive_limit_s(parked) * constants.reach
        return period.drive_s(nodes, region.zones.node) <= limit_s

    nodes = np.arange(len(region.travel.lat))
    from_sites = covers(region.sites.node, parked=True)
    counts, zones = [np.zeros(1, int)], []
    for block in [*np.array_split(nodes, len(nodes) // 256 + 1), None]:
        reached = from_sites if block is None else covers(block, parked=False)
        counts.append(reached.sum(axis=1))
        zones.append(reached.nonzero()[1].astype(np.uint16))
    moments_s, weights = _horizon(constants.horizon_s)
    return Outlook(
        region_map.motion.paths,
        region_map.map_of(index).to_site_s,
        float(region.settings.response.relocation_delay_s),
        region.sites.capacity.astype(np.int64),
        np.concatenate(counts).cumsum().astype(np.uint32),
        np.concatenate(zones),
        _worth(period, from_sites, constants),
        moments_s,
        weights,
        np.exp(-moments_s / _LINGER_S),
    )


def _horizon(mean_s: float) -> tuple[Floats, Floats]:
    """Moments and their weights. They lie closer early on, while the units are driving."""
    quantiles_s = -0.7 * mean_s * np.log(1 - np.arange(2 * MOMENTS) / (2 * MOMENTS))
    beyond = np.append(np.exp(-quantiles_s[::2] / mean_s), 0)
    return quantiles_s[1::2].copy(), -np.diff(beyond)


def _worth(period: Period, from_sites: Bools, constants: Lookahead) -> Floats:
    """demand · (1 − q) · qⁿ as [zone, n], where q is greater for a zone whose sites are busy."""
    demand = period.demand
    load = (from_sites @ demand) @ from_sites / np.maximum(from_sites.sum(axis=0), 1)
    load = np.maximum(load, 1e-9)
    odds = constants.busy_scale * period.busy_fraction / (1 - period.busy_fraction)
    odds = odds * (load / (demand @ load)) ** constants.load_power
    gone = (odds / (1 + odds))[:, None]
    return demand[:, None] * (1 - gone) * gone ** np.arange(_MOST_IN_REACH + 1)
