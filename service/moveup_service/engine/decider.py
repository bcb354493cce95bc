"""One decision: ask the policy, guard its plan, and advise whatever differs from the present."""

from dataclasses import replace
from math import inf

from moveup_contracts.moves import PROPOSED, MoveState
from moveup_contracts.tables import Tables
from moveup_service.engine.budget import bounded_credit
from moveup_service.engine.fleet import Fleet, Motive, Unit
from moveup_service.engine.guards import Floors, keep_capacities, leave_forbidden_sites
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
        self._fitted = self._settings.kind.fitted
        self.policy = policy_for(region_map, tables)

    def decide(self, free: list[Unit], schedule: Schedule) -> None:
        if self._fitted:
            self._fleet.credit = bounded_credit(self._fleet, self._settings.moves_per_day)
        for unit in free:
            if unit.stall:
                self._decide_around_stalls(free, schedule)
                return
        situation, plan = self._planned(free, schedule)
        outdated = self._mode.outdated(free, plan.sites)
        self.advise(situation, plan)
        for unit in outdated:
            self._ledger.change(unit, MoveState.SUPERSEDED)

    def situation(self, free: list[Unit], schedule: Schedule, now_s: float) -> Situation:
        node_on, site_node = self._map.motion.node_on, self._map.site_node
        sites, nodes, classes = [], [], []
        for unit in free:
            route, move = unit.route, unit.move
            sites.append(route.site)
            classes.append(unit.unit_class)
            if unit.stall or (move is not None and move.state is PROPOSED):
                route = self._mode.real_route(unit)
            nodes.append(
                site_node[route.site] if route.arrive_s <= now_s else node_on(route, now_s)
            )
        if NOWHERE in nodes:  # a unit that has never given a position is taken to be at home
            nodes = [
                site_node[unit.home] if node == NOWHERE else node
                for unit, node in zip(free, nodes, strict=True)
            ]
        limits = self._rules.limits(free, nodes, schedule.map, now_s)
        fleet, rules = self._fleet, self._rules
        return Situation(
            now_s, self._map, schedule, fleet, rules, free, nodes, classes, sites, limits
        )

    def advise(self, situation: Situation, plan: Postings) -> None:
        if plan.sites == situation.sites:
            return
        free, schedule, present = situation.free, situation.schedule, situation.sites
        reasons = None
        if self._explain:
            reasons = Reasons(self._map, schedule, free, plan.sites, situation.now_s)
        ids, ledger = self._map.region.sites.ids, self._ledger
        for i, site in enumerate(plan.sites):
            if site == present[i]:
                continue
            unit, node = free[i], situation.nodes[i]
            if site == NOWHERE:  # every site is full
                ledger.change(unit, MoveState.SUPERSEDED)
                unit.route = Route(node)
                ledger.touch(unit)
            elif unit.move is None or unit.move.site != ids[site]:
                why = _UNEXPLAINED
                if reasons:
                    unit.motive = Motive(plan.purpose, plan.areas.get(i, ""))
                    why = reasons.of(i, ledger.origin(unit), plan.gains.get(i))
                ledger.propose(unit, node, site, schedule.map, why, plan.above_threshold)

    def _planned(self, free: list[Unit], schedule: Schedule) -> tuple[Situation, Postings]:
        situation = self.situation(free, schedule, self._fleet.clock_s)
        plan = self.policy.plan(situation)
        if self._rules.forbidden:
            leave_forbidden_sites(situation, plan)
        if len(free) > min(self._map.capacity):
            keep_capacities(situation, plan)
        self._floors.keep(situation, plan)
        return situation, plan

    def _decide_around_stalls(self, free: list[Unit], schedule: Schedule) -> None:
        """Plan as if stalled units stay where they are. Then offer them the sites that are left."""
        stalled = {unit for unit in free if unit.stall}
        self._decide_for({unit: unit for unit in free if unit not in stalled}, free, schedule)
        recalled = {}
        for unit in (unit for unit in free if unit in stalled and unit.stall):
            if not self._map.capacity[unit.route.site]:
                siteless = Route(unit.route.node)
                recalled[unit] = replace(unit, route=siteless, move=None, held_until_s=-inf)
            elif unit.move is None and unit.held_until_s == -inf:
                recalled[unit] = replace(unit, route=Route(unit.route.node))
            elif unit.move and unit.move.state is PROPOSED:
                recalled[unit] = unit
        if recalled:
            self._decide_for(recalled, free, schedule)

    def _decide_for(self, movable: dict[Unit, Unit], free: list[Unit], schedule: Schedule) -> None:
        """`movable` gives, for each unit that may be advised, the one that the policy is shown."""
        shown = [movable.get(unit) or self._fixed(unit) for unit in free]
        situation, plan = self._planned(shown, schedule)
        for i, unit in enumerate(free):
            if unit in movable:
                situation.free[i] = unit
            else:
                plan.sites[i] = situation.sites[i]
        self.advise(situation, plan)

    def _fixed(self, unit: Unit) -> Unit:
        if not unit.stall:
            return replace(unit, held_until_s=inf)
        return replace(unit, route=self._map.standing(unit), move=None, held_until_s=inf)
