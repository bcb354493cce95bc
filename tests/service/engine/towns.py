"""Small regions whose right answers can be worked out by hand."""

import numpy as np

from moveup_contracts.events import Event, Status
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.settings import parse_settings
from moveup_contracts.tables import Table, Tables
from moveup_contracts.travel import Travel

MONDAY = 1_704_067_200.0  # 2024-01-01T00:00Z
HOP_S = 300
NO_DELAYS = {
    "response.dispatch_s": 0,
    "response.chute_s": 0,
    "response.relocation_delay_s": 0,
    "response.relocation_factor": 1,
    "response.threshold_s": HOP_S,
    "fleet.busy_fraction": 0.5,
}


def position(zone):
    return 52.0, 5.0 + 0.05 * zone


def road(zones=6, settings=None, *, demand=None, capacity=UNLIMITED, roster=(), seconds=None):
    """Zones Z0, Z1, ... in a row, `HOP_S` apart, each with a site. The hospital is in Z0."""
    parsed = parse_settings({}, NO_DELAYS | (settings or {}))
    nodes = np.arange(zones)
    lat, lon = np.array([position(zone) for zone in nodes]).T
    if seconds is None:
        seconds = HOP_S * abs(nodes[:, None] - nodes).astype(float)
    demand = np.ones(zones) if demand is None else np.array(demand, float)
    ids = tuple(f"S{zone}" for zone in nodes)
    towns = tuple(f"Town {zone}" for zone in nodes)
    return Region(
        parsed,
        Zones(tuple(f"Z{zone}" for zone in nodes), towns, lat, lon, nodes, demand),
        Sites(ids, ids, lat, lon, nodes, np.zeros(zones, int) + capacity, np.full(zones, np.nan)),
        Places(("H",), ("H",), lat[:1], lon[:1], nodes[:1]),
        Travel(lat, lon, parsed.travel, seconds),
        roster=tuple(roster),
    )


def table(order, homes=None, period="all"):
    """A nested table: level k holds the first k sites of `order`."""
    sites = [f"S{site}" for site in order]
    levels = [sites[: level + 1] for level in range(len(sites))]
    return Table(period=period, levels=levels, homes=[f"S{site}" for site in homes or order])


def nested(order, homes=None):
    return Tables(tables=[table(order, homes)])


def parked(unit, site, time_s=MONDAY):
    return Event(unit, time_s, Status.AVAILABLE, *position(site), site=f"S{site}")


def freed(unit, zone, time_s=MONDAY):
    return Event(unit, time_s, Status.AVAILABLE, *position(zone))


def dispatched(unit, time_s=MONDAY):
    return Event(unit, time_s, Status.DISPATCHED)


def advice(outcome):
    return {move.unit: move.site for move in outcome.moves}


def posted(engine, time_s=MONDAY):
    return {unit.id: unit.site for unit in engine.view(time_s).units if unit.site}


def states(outcome):
    return [(move.id, move.state) for move in outcome.changes]


def unit_of(engine, name, time_s=MONDAY):
    return next(unit for unit in engine.view(time_s).units if unit.id == name)
