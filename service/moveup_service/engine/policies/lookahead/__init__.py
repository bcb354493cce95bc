"""Look-ahead: make a move only when it is worth its price.

A plan is valued as the coverage to be expected over the coming while:

    Σ_m weight(m) · Σ_z demand(z) · (1 − q(z, m)^n(z, m) · unrelieved(z, m))

At moment m every unit is where its route has taken it, and n(z, m) of them reach zone z in time.
q is the chance that such a unit has been taken by another call, which is greater in a busy
neighbourhood and later on.
unrelieved(z, m) is the chance that no busy unit has come free within reach.
With priorities or scatter, z runs over call points, demand is weighted, and n counts only the units
that would be sent.

A freed unit takes its best site at no price. Then the relocation that beats its price by most is
made, again and again, while there is one. Under a budget for empty driving, each second has a
price too.
"""

from itertools import chain

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.tables import Tables
from moveup_service.engine import budget
from moveup_service.engine.policies.lookahead.outlook import outlook_of
from moveup_service.engine.policies.lookahead.relief import Relief
from moveup_service.engine.policies.lookahead.search import FreeUnits, search
from moveup_service.engine.policy import Postings, Situation
from moveup_service.engine.region_map import RegionMap

_DEARER_PER_MOVE = 0.1
"""Each relocation in a crew's shift makes its next one this much dearer, to spread the moves."""


class LookaheadPolicy:
    reads_busy_units = True

    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        region = region_map.region
        self._constants = tables.lookahead or Lookahead()
        self._settings = region.settings.policy
        self._relief = Relief(region_map)
        periods = range(len(region.periods))
        self._outlooks = [outlook_of(region_map, period, self._constants) for period in periods]
        # Compile now, and not while the first event waits.
        none, ints = np.zeros((0, 4)), np.zeros(0, np.int64)
        nobody = FreeUnits(
            none, ints, ints, np.ones((0, len(region.sites)), bool), np.zeros(0), 0.0
        )
        search(self._outlooks[0][0], nobody, none, 0)

    def plan(self, situation: Situation) -> Postings:
        free, fleet, now_s = situation.free, situation.fleet, situation.now_s
        outlook, first_spots = self._outlooks[situation.schedule.period]
        routes = np.fromiter(chain.from_iterable([unit.route for unit in free]), float)
        routes = routes.reshape(-1, 4) - (0, 0, now_s, now_s)
        allowed = np.ones((len(free), len(outlook.capacity)), bool)
        for unit, limit in situation.limits.items():
            allowed[unit] = limit
        units = FreeUnits(
            routes,
            np.array(situation.nodes, np.int64),
            first_spots.take(situation.classes),
            allowed,
            self._prices(situation),
            budget.drive_price(fleet, self._settings) / max(fleet.on_duty, 1),
        )
        reliefs = self._relief.expected(fleet, now_s, first_spots.tolist())
        found, gains = search(outlook, units, reliefs, int(fleet.credit))
        sites = found.tolist()
        moved = (unit for unit, site in enumerate(situation.sites) if site != sites[unit])
        return Postings(sites, "coverage", gains={u: round(gains.item(u), 9) for u in moved})

    def _prices(self, situation: Situation) -> Floats:
        fleet, moves_per_day = situation.fleet, self._settings.moves_per_day
        if fleet.credit < 1 or not (a_day := fleet.on_duty * moves_per_day):
            return np.full(len(situation.free), np.inf)
        price = budget.price(self._constants, moves_per_day, fleet.credit / a_day)
        moves = situation.rules.shift_moves_of(situation.free, situation.now_s)
        return price / fleet.on_duty * (1 + _DEARER_PER_MOVE * np.array(moves))
