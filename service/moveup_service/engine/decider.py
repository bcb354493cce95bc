"""One decision: ask the policy, guard its plan, and advise whatever differs from the present."""

from moveup_contracts.moves import MoveState
from moveup_contracts.tables import Tables
from moveup_service.engine.budget import bounded_credit
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.guards import Floors, keep_capacities
from moveup_service.engine.ledger import Ledger
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.policies import policy_for
from moveup_service.engine.policy import Postings, Situation
from moveup_service.engine.reasons import Reasons, Why
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.schedule import Schedule

_UNEXPLAINED = Why()


class Decider:
    def __init__(
        self,
        fleet: Fleet,
        region_map: RegionMap,
        tables: Tables,
        rules: CrewRules,
        ledger: Ledger,
        *,
        mode: Mode,
        explain: bool,
    ) -> None:
        self._fleet, self._map, self._rules, self._ledger = fleet, region_map, rules, ledger
        self._mode, self._explain = mode, explain
        self._floors = Floors(region_map.region)
        self._settings = region_map.region.settings.policy
        self.policy = policy_for(region_map, tables)

    def decide(self, free: list[Unit], schedule: Schedule) -> None:
        if self._settings.kind.fitted:
            self._fleet.credit = bounded_credit(self._fleet, self._settings.moves_per_day)
        situation = self.situation(free, schedule, self._fleet.clock_s)
        plan = self.policy.plan(situation)
        if len(free) > min(self._map.capacity):
            keep_capacities(situation, plan)
        self._floors.keep(situation, plan)
        outdated = self._mode.outdated(free, plan.sites)
        self.advise(situation, plan)
        for unit in outdated:
            self._ledger.change(unit, MoveState.SUPERSEDED)

    def situation(self, free: list[Unit], schedule: Schedule, now_s: float) -> Situation:
        node_on, site_node = self._map.motion.node_on, self._map.site_node
        routes = [unit.route for unit in free]
        sites = [route.site for route in routes]
        nodes = [
            site_node[route.site] if route.arrive_s <= now_s else node_on(route, now_s)
            for route in routes
        ]
        if NOWHERE in nodes:  # a unit that has never given a position is taken to be at home
            nodes = [
                site_node[unit.home] if node == NOWHERE else node
                for unit, node in zip(free, nodes, strict=True)
            ]
        classes = [unit.unit_class for unit in free]
        limits = self._rules.limits(free, nodes, schedule.map, now_s)
        return Situation(
            now_s,
            self._map,
            schedule,
            self._fleet,
            self._rules,
            free,
            nodes,
            classes,
            sites,
            limits,
        )

    def advise(self, situation: Situation, plan: Postings) -> None:
        if plan.sites == situation.sites:
            return
        reasons = Reasons(situation, plan) if self._explain else None
        ids, where, present = (
            self._map.region.sites.ids,
            situation.schedule.map,
            situation.sites,
        )
        for i in [i for i, site in enumerate(plan.sites) if site != present[i]]:
            unit, node, site = situation.free[i], situation.nodes[i], plan.sites[i]
            if site == NOWHERE:  # every site is full
                self._ledger.change(unit, MoveState.SUPERSEDED)
                unit.route = Route(node)
                self._ledger.touch(unit)
            elif unit.move is None or unit.move.site != ids[site]:
                why = reasons.of(i) if reasons else _UNEXPLAINED
                self._ledger.propose(unit, node, site, where, why, plan.above_threshold)
