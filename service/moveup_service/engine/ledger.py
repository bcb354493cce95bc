"""The life of moves, and what each step of it does to the unit."""

from math import inf

from moveup_contracts.moves import NEXT_STATES, Move, MoveKind, MoveState
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.reasons import Why
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules


class Ledger:
    """Also gathers what one command changed, until the engine takes it."""

    def __init__(self, fleet: Fleet, region_map: RegionMap, rules: CrewRules, mode: Mode) -> None:
        self._fleet, self._map, self._rules, self._mode = fleet, region_map, rules, mode
        settings = region_map.region.settings
        self._site_ids = region_map.region.sites.ids
        self._delay_s = settings.response.relocation_delay_s
        self._rest_s = settings.policy.rest_s
        self._first_state = mode.ordered if settings.policy.auto_accept else MoveState.PROPOSED
        self.new: list[Move] = []
        self.changes: list[Move] = []
        self.touched: set[str] = set()
        self.due_s = inf  # no later than the first arrival, expiry or end of a hold

    def propose(
        self, unit: Unit, node: int, site: int, where: PeriodMap, why: Why, above_threshold: bool
    ) -> None:
        """Advise a unit that is at `node`."""
        fleet, old, now_s = self._fleet, unit.route, self._fleet.clock_s
        if unit.move is None or unit.move.state is MoveState.ACCEPTED:
            unit.fallback = old
        if unit.move is not None:
            self.change(unit, MoveState.SUPERSEDED)
        drive_s = where.to_site_s.item(node, site)
        relocation = old.site != NOWHERE
        true_site = self._mode.unadvised(unit).site
        if site == true_site:  # it takes back advice that nobody had answered
            unit.route = unit.fallback
            drive_s = max(unit.route.arrive_s - now_s, 0)
            why = why._replace(reason="Stay: the earlier advice no longer holds")
        else:
            self._mode.assume(unit, old.redirected(node, site, now_s, self._delay_s, drive_s))
        if relocation and site != true_site:
            if self._rules.shift_is_over(unit, now_s):
                unit.shift_start_s, unit.shift_moves = now_s, 0
            unit.shift_moves += 1
            fleet.credit -= 1
        unit.moved_before_s, unit.moved_s = unit.moved_s, now_s
        fleet.moves_made += 1
        unit.move = Move(
            f"m-{fleet.moves_made}",
            unit.id,
            self._site_ids[site],
            MoveKind.RELOCATION if relocation else MoveKind.RETURN,
            self._first_state,
            drive_s,
            now_s,
            None if true_site == NOWHERE else self._site_ids[true_site],
            above_threshold and relocation,
            *why,
        )
        self.new.append(unit.move)
        self.changes.append(unit.move)
        self.touch(unit)

    def change(self, unit: Unit, state: MoveState) -> None:
        """Take the unit's open move, if it has one, to another state."""
        move = unit.move
        if move is None or state not in NEXT_STATES[move.state]:
            return
        move = Move._make((*move[:4], state, *move[5:]))  # `_replace` takes twice as long
        self.changes.append(move)
        unit.move = move if state in NEXT_STATES else None
        if state in self._mode.turned_down:
            self._undo(unit, move)
        self.touch(unit)

    def hold(self, unit: Unit, seconds: float) -> None:
        unit.held_until_s = self._fleet.clock_s + seconds if seconds else -inf
        self.touch(unit)

    def rest(self, unit: Unit) -> None:
        """Leave a unit alone, since a dispatcher has decided about it."""
        self.hold(unit, self._rest_s)

    def touch(self, unit: Unit) -> None:
        """Note that a unit changed."""
        self.touched.add(unit.id)
        self.due_s = min(self.due_s, self._due_s(unit))

    def run_timers(self) -> bool:
        """Close the moves and end the holds whose time has come. True if that needs a decision."""
        now_s, unsettled = self._fleet.clock_s, False
        self.due_s = inf
        for unit in self._fleet.units.values():
            if -inf < unit.held_until_s <= now_s:
                self.hold(unit, 0)
                unsettled = True
            if unit.move is None and unit.held_until_s == -inf:
                continue
            if unit.move and (end := self._mode.ending(unit, unit.move, self._map))[0] <= now_s:
                self.change(unit, end[1])
                unsettled |= end[1] is MoveState.EXPIRED
            self.due_s = min(self.due_s, self._due_s(unit))
        return unsettled

    def has_expired(self, unit: Unit, now_s: float) -> bool:
        """Whether its open move has run out, even if no timer has closed it yet."""
        move = unit.move
        return move is None or now_s >= self._mode.ending(unit, move, self._map)[0]

    def _due_s(self, unit: Unit) -> float:
        closes_s = self._mode.ending(unit, unit.move, self._map)[0] if unit.move else inf
        return closes_s if unit.held_until_s == -inf else min(closes_s, unit.held_until_s)

    def _undo(self, unit: Unit, move: Move) -> None:
        self._mode.assume(unit, unit.fallback)
        unit.moved_s = unit.moved_before_s
        if move.kind is MoveKind.RELOCATION and move.site != move.from_site:
            unit.shift_moves = max(unit.shift_moves - 1, 0)
            self._fleet.credit += 1
