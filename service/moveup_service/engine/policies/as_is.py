"""What the agency does today: its units' own homes, and its habit of posting the others."""

from moveup_contracts.arrays import Floats
from moveup_contracts.posting_habit import PostingHabit
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Tables
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policies.static import homeward
from moveup_service.engine.policy import Postings, Situation
from moveup_service.engine.region_map import RegionMap


class AsIsPolicy:
    reads_busy_units = False

    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        stated, index = region_map.region.settings.as_is, region_map.region.sites.index
        # A post that has left sites.csv is passed over.
        posts = [[index[site] for site in row if site in index] for row in stated.posts]
        keep_filled = MAX_UNITS if stated.habit == "table" else stated.keep_filled
        self._habit = None
        if stated.habit in ("posts", "table") and all(posts):
            self._habit = PostingHabit(posts, keep_filled, stated.freed_to_nearest)

    def plan(self, situation: Situation) -> Postings:
        free, capacity = situation.free, situation.region_map.capacity
        units = [at for at, unit in enumerate(free) if not unit.own_home] if self._habit else []
        sites = homeward(situation) if len(units) < len(free) else [NOWHERE] * len(free)
        if not (self._habit and units):
            return Postings(sites, "home")

        def to_sites_s(unit: int) -> Floats:
            return situation.schedule.map.to_site_s[situation.nodes[units[unit]]]

        # Where a shift starts is no post.
        now = [
            NOWHERE if free[unit].shift_start_s == situation.now_s else situation.sites[unit]
            for unit in units
        ]
        posts = self._habit.posted(now, to_sites_s)
        if posts == now and len(units) == len(free) and all(map(capacity.__getitem__, posts)):
            return Postings(posts, "table")
        for unit in units:
            sites[unit] = NOWHERE
        for unit, site in zip(units, posts, strict=True):
            if not situation.may(unit, site) or sites.count(site) >= capacity[site]:
                site = situation.nearest_open(unit, sites, situation.region_map.site_node[site])
            sites[unit] = site
        return Postings(sites, "table")
