"""Every unit waits at its home site."""

from moveup_contracts.tables import Tables
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policy import Postings, Situation
from moveup_service.engine.region_map import RegionMap


class StaticPolicy:
    reads_busy_units = False

    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        pass

    def plan(self, situation: Situation) -> Postings:
        return Postings(homeward(situation), "home")


def homeward(situation: Situation) -> list[int]:
    """Each unit's home. One that may not go there stays, or takes the open site nearest to it."""
    sites = [unit.home for unit in situation.free]
    if situation.limits or NOWHERE in sites or 0 in situation.region_map.capacity:
        for unit, home in enumerate(sites):
            if home != NOWHERE and situation.may(unit, home):
                continue
            sites[unit] = situation.sites[unit]
            if sites[unit] == NOWHERE or not situation.region_map.capacity[sites[unit]]:
                near = (
                    situation.nodes[unit]
                    if home == NOWHERE
                    else situation.region_map.site_node[home]
                )
                # If the crew rules allow no other site, the guard of capacities overrules them.
                if (site := situation.nearest_open(unit, sites, near)) != NOWHERE:
                    sites[unit] = site
    return sites
