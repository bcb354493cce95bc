"""When an event that has not come changes the plan: a free unit's silence, a busy one's status."""

from math import inf

from moveup_contracts.roster import Duty
from moveup_contracts.week import DAY_S
from moveup_service.engine.effects import Effects
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.tracker import Tracker


class Deadlines:
    def __init__(
        self,
        fleet: Fleet,
        region_map: RegionMap,
        rules: CrewRules,
        tracker: Tracker,
        effects: Effects,
    ) -> None:
        self._fleet, self._tracker, self._effects = fleet, tracker, effects
        self._weeks, self._longest_s = rules.weeks, region_map.longest_s
        self._silent_s = region_map.tracking.silent_s or inf
        self._after_shift_s = region_map.tracking.silent_after_shift_s or inf
        # A unit that is heard from later than this after a shift's end is on another shift.
        self._overtime_s = region_map.region.settings.crew.shift_s / 2
        self._rostered: dict[str, tuple[float, float]] = {}  # when it was heard from, the deadline
        self.due_s = inf  # no later than the first

    def note(self, unit: Unit) -> None:
        """A unit has been heard from."""
        now_s = self._fleet.clock_s
        self.due_s = min(self.due_s, self._next_s(unit, now_s, now_s))

    def is_silent(self, unit: Unit, now_s: float) -> bool:
        """Even if no timer has said so yet."""
        return unit.silent or (unit.free and self._next_s(unit, now_s, now_s) <= now_s)

    def run(self, since_s: float) -> None:
        """Act on those that have passed since the clock was at `since_s`."""
        now_s, self.due_s = self._fleet.clock_s, inf
        for unit in self._fleet.units.values():
            if (due_s := self._next_s(unit, since_s, now_s)) > now_s:
                self.due_s = min(self.due_s, due_s)
            elif unit.free:
                self._tracker.stop_counting(unit)
                unit.stalled_s = due_s
            else:
                self._effects.units.add(unit.id)
                self._effects.unsettled = True

    def _next_s(self, unit: Unit, since_s: float, now_s: float) -> float:
        if not unit.free:
            overdue_s = unit.since_s + self._longest_s[unit.status] if unit.on_duty else inf
            return overdue_s if overdue_s > since_s else inf
        heard_s, due_s = unit.heard_s, unit.heard_s + self._silent_s
        if heard_s - self._overtime_s < unit.shift_end_s < inf:
            return min(due_s, max(unit.shift_end_s, heard_s) + self._after_shift_s)
        if unit.id not in self._weeks:
            return due_s
        if now_s < heard_s + self._after_shift_s:  # too soon to look at the roster
            return min(due_s, heard_s + self._after_shift_s)
        if self._rostered.get(unit.id, (inf,))[0] != heard_s:
            self._rostered[unit.id] = heard_s, self._off_the_roster_s(unit)
        return min(due_s, self._rostered[unit.id][1])

    def _off_the_roster_s(self, unit: Unit) -> float:
        """When it has been silent for long enough, between a shift's end and the next start."""
        first_s = unit.heard_s - self._overtime_s
        for start_s, end_s, duty in self._weeks[unit.id].spans(first_s, first_s + 8 * DAY_S):
            due_s = max(start_s, unit.heard_s) + self._after_shift_s
            if duty == Duty.OFF and start_s > first_s and due_s < end_s:
                return due_s
        return inf
