"""The life of moves, and what each step of it does to the unit."""

from math import inf

from moveup_contracts.moves import ACCEPTED, NEXT_STATES, PROPOSED, Move, MoveKind, MoveState
from moveup_service.engine.coverage import PeriodMap
from moveup_service.engine.effects import Effects
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.headway import Headway
from moveup_service.engine.modes import Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.reasons import Why
from moveup_service.engine.region_map import AT_SITE_M, TOWN_SPEED_MS, RegionMap
from moveup_service.engine.rules import CrewRules


class Ledger:
    def __init__(
        self, fleet: Fleet, region_map: RegionMap, rules: CrewRules, effects: Effects, mode: Mode
    ) -> None:
        self._fleet, self._map, self._rules = fleet, region_map, rules
        self._effects, self._mode = effects, mode
        settings = region_map.region.settings
        self._site_ids = region_map.region.sites.ids
        self._delay_s = settings.response.relocation_delay_s
        self._rest_s, self._stale_s = settings.policy.rest_s, settings.policy.stale_s
        self._first_state = mode.ordered if settings.policy.auto_accept else PROPOSED
        self.headway = Headway(fleet, region_map, effects, mode)
        self.due_s = inf  # no later than the first arrival, expiry or end of a hold

    def origin(self, unit: Unit) -> int:
        """The site that a new move would take a unit from."""
        return NOWHERE if unit.stall else self._mode.real_route(unit).site

    def propose(
        self, unit: Unit, node: int, site: int, where: PeriodMap, why: Why, above_threshold: bool
    ) -> None:
        """Advise a unit that is at `node`."""
        fleet, now_s, earlier = self._fleet, self._fleet.clock_s, unit.move
        relocation = unit.route.site != NOWHERE and not unit.stall
        if earlier is None or earlier.state is ACCEPTED:
            real = unit.fallback = unit.route
        else:
            real = self._mode.real_route(unit)
        if unit.stall:
            real = Route(node)
        if earlier is not None:
            self._record(unit, MoveState.SUPERSEDED)
        origin = real.site
        if site == origin:  # it takes back advice that nobody had answered
            unit.route = real
            drive_s = max(real.arrive_s - now_s, 0)
            there = not drive_s
        else:
            drive_s = where.to_site_s.item(node, site)
            self._mode.assume(unit, real.redirected(node, site, now_s, self._delay_s, drive_s))
            there = False
            if not drive_s and self._mode.followed:
                away_m = self._metres_from(unit, real, site)
                there = away_m <= AT_SITE_M
                drive_s = 0.0 if there or away_m == inf else away_m / TOWN_SPEED_MS
            if relocation:
                if self._rules.shift_is_over(unit, now_s):
                    unit.shift_start_s, unit.shift_moves = now_s, 0
                unit.shift_moves += 1
                fleet.credit -= 1
        unit.moved_before_s, unit.moved_s = unit.moved_s, now_s
        fleet.moves_made += 1
        unit.move = move = Move(
            f"m-{fleet.moves_made}",
            unit.id,
            self._site_ids[site],
            MoveKind.RELOCATION if relocation else MoveKind.RETURN,
            self._first_state,
            drive_s,
            now_s,
            None if origin == NOWHERE else self._site_ids[origin],
            above_threshold and relocation,
            *why,
        )
        self._effects.changes.append(move)
        if there:  # a CAD system hears of it, but nobody gets a card
            self._record(unit, MoveState.ARRIVED)
            move = self._effects.changes[-1] if move.state is PROPOSED else move
        elif move.state is ACCEPTED:
            self.headway.ordered(unit, real)
        self._effects.moves.append(move)
        self.touch(unit)

    def change(self, unit: Unit, state: MoveState) -> None:
        """Take the unit's open move, if it has one, to another state."""
        if unit.move is None or state not in NEXT_STATES[unit.move.state]:
            return
        if state is ACCEPTED:
            self.headway.ordered(unit, unit.fallback)
        self._record(unit, state)
        self.touch(unit)

    def hold(self, unit: Unit, seconds: float) -> None:
        unit.held_until_s = self._fleet.clock_s + seconds if seconds else -inf
        self.touch(unit)

    def rest(self, unit: Unit) -> None:
        """Leave a unit alone, since a dispatcher has decided about it."""
        self.hold(unit, self._rest_s)

    def touch(self, unit: Unit) -> None:
        """Note that a unit changed."""
        self._effects.units.add(unit.id)
        if unit.stall:
            self.headway.review(unit)
        self._set_timer(unit)

    def _set_timer(self, unit: Unit) -> None:
        move, held_until_s = unit.move, unit.held_until_s
        due_s = inf if move is None else self._mode.ends_s(unit, move, self._map)
        unit.due_s = due_s = held_until_s if -inf < held_until_s < due_s else due_s
        if due_s < self.due_s:
            self.due_s = due_s

    def run_timers(self) -> bool:
        """Close the moves and end the holds whose time has come. True if that needs a decision."""
        now_s, unsettled = self._fleet.clock_s, False
        due_s = inf
        for unit in self._fleet.units.values():
            if unit.due_s <= now_s:
                unsettled |= self._run_timers_of(unit, now_s)
            if unit.due_s < due_s:
                due_s = unit.due_s
        self.due_s = due_s
        return unsettled

    def has_expired(self, unit: Unit, now_s: float) -> bool:
        """Whether its open move has run out, even if no timer has closed it yet."""
        return unit.move is None or now_s >= self._mode.ends_s(unit, unit.move, self._map)

    def _run_timers_of(self, unit: Unit, now_s: float) -> bool:
        released = -inf < unit.held_until_s <= now_s
        if released:
            unit.held_until_s = -inf
        if unit.move and self.has_expired(unit, now_s):
            state = self._mode.ending(unit, unit.move, self._map)
            self.change(unit, state)
            return released or state is not MoveState.ARRIVED
        if released:
            self.touch(unit)
        else:  # it has just been loaded
            self._set_timer(unit)
        return released

    def _metres_from(self, unit: Unit, real: Route, site: int) -> float:
        """How far a unit is from a site in its own zone. Infinite if that is not known."""
        standing = real.site == NOWHERE and unit.fix_s >= unit.since_s
        current = standing or unit.stall or self._fleet.clock_s - unit.fix_s <= self._stale_s
        if current and unit.lat is not None and unit.lon is not None:
            return self._map.metres_to(site, unit.lat, unit.lon)
        return 0 if real.site == NOWHERE and site == unit.left_site else inf

    def _record(self, unit: Unit, state: MoveState) -> None:
        assert unit.move
        move = Move._make((*unit.move[:4], state, *unit.move[5:]))  # `_replace` takes twice as long
        self._effects.changes.append(move)
        unit.move = move if state in NEXT_STATES else None
        if state in self._mode.turned_down:
            self._undo(unit, move)

    def _undo(self, unit: Unit, move: Move) -> None:
        self._mode.assume(unit, unit.fallback)
        unit.moved_s = unit.moved_before_s
        if move.kind is MoveKind.RELOCATION and move.site != move.from_site:
            unit.shift_moves = max(unit.shift_moves - 1, 0)
            self._fleet.credit += 1
