"""Look-ahead: make a move only when it is worth its price.

A plan is valued as the coverage to be expected over the coming while:

    Σ_m weight(m) · Σ_z demand(z) · (1 − q(z)^n(z, m) · unrelieved(z, m))

At moment m every unit is where its route has taken it, and n(z, m) of them reach zone z in time.
q(z) is the chance that such a unit has been taken by another call, which is greater in a busy
neighbourhood. unrelieved(z, m) is the chance that no busy unit has come free within reach.
With priorities or scatter, z runs over call points, demand is weighted, and n counts only the units
that would be sent.

A freed unit takes its best site at no price. Then the relocation that beats its price by most is
made, again and again, while there is one.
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
        self._moves_per_day = region.settings.policy.moves_per_day
        self._relief = Relief(region)
        periods = range(len(region.periods))
        self._outlooks = [outlook_of(region_map, period, self._constants) for period in periods]
        # Compile now, and not while the first event waits.
        none, allowed = np.zeros((0, 4)), np.ones((0, len(region.sites)), bool)
        nobody = FreeUnits(none, np.zeros(0, np.int64), np.zeros(0, np.int64), allowed, np.zeros(0))
        search(self._outlooks[0][0], nobody, none, 0)

    def plan(self, situation: Situation) -> Postings:
        free, now_s = situation.free, situation.now_s
        outlook, first_spots = self._outlooks[situation.schedule.period]
        routes = np.fromiter(chain.from_iterable([unit.route for unit in free]), float)
        routes = routes.reshape(-1, 4) - (0, 0, now_s, now_s)
        allowed = np.ones((len(free), len(outlook.capacity)), bool)
        for unit, limit in situation.limits.items():
            allowed[unit] = limit
        found, gains = search(
            outlook,
            FreeUnits(
                routes,
                np.array(situation.nodes, np.int64),
                first_spots.take(situation.classes),
                allowed,
                self._prices(situation),
            ),
            self._relief.expected(situation.fleet, now_s, first_spots.tolist()),
            int(situation.fleet.credit),
        )
        return Postings(found.tolist(), "coverage", gains=dict(enumerate(gains.round(9).tolist())))

    def _prices(self, situation: Situation) -> Floats:
        fleet, moves_in_shift = situation.fleet, situation.rules.shift_moves
        a_day = fleet.on_duty * self._moves_per_day
        if not a_day:
            return np.full(len(situation.free), np.inf)
        price = budget.price(self._constants, self._moves_per_day, fleet.credit / a_day)
        moves = [
            unit.shift_moves and moves_in_shift(unit, situation.now_s) for unit in situation.free
        ]
        return price / fleet.on_duty * (1 + _DEARER_PER_MOVE * np.array(moves))
