"""The simulated ambulances, and who is on duty when."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle
from math import inf

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.events import Status
from moveup_contracts.priorities import apportioned
from moveup_contracts.region import Region
from moveup_contracts.roster import Crew, Duty
from moveup_contracts.tables import Tables
from moveup_service.engine import NOWHERE, RegionMap, Route, Schedule

Stop = tuple[float, Status, int]
"""A time, the status from then on, and its node."""


@dataclass(slots=True, eq=False)
class Vehicle:
    """Where a unit truly is, whatever the engine believes."""

    index: int
    id: str
    home: int  # from units.csv, or NOWHERE
    unit_class: int  # an index into the region's classes
    route: Route = Route(NOWHERE)  # noqa: RUF009 (immutable)
    last_site: int = NOWHERE
    duty: Duty = Duty.OFF
    wanted: Duty = Duty.OFF  # a crew finishes its call before its break, or going home
    busy: bool = False
    stops: Sequence[Stop] = ()  # of its latest call
    freed_s: float = inf
    on_duty_since_s: float = inf
    duty_s: float = 0.0
    busy_s: float = 0.0
    empty_s: float = 0.0

    def leave_route(self, now_s: float) -> None:
        """Count what it has driven of its present route."""
        _, _, depart_s, arrive_s = self.route
        if now_s > depart_s:
            self.empty_s += min(now_s, arrive_s) - depart_s


class Staffing:
    """The shifts of units.csv, or else each period's number of units."""

    def __init__(self, region_map: RegionMap, tables: Tables) -> None:
        self._map, self._tables, region = region_map, tables, region_map.region
        self._homes: list[Counter[int]] = []  # [tier]
        self._tier_of: list[int] = []  # [class]
        self._spare: dict[int, Iterator[int]] = {}
        rostered = any(crew.shifts for crew in region.roster)
        time_zone, sites = region.settings.time_zone, region.sites.index
        self._weeks = [crew.duty(time_zone) for crew in region.roster if rostered]
        crews = _classed(region) if rostered else _for_periods(region)
        self.vehicles = [
            Vehicle(index, crew.id, sites.get(crew.home or "", NOWHERE), unit_class)
            for index, (crew, unit_class) in enumerate(crews)
        ]

    def plan(self, now_s: float) -> float:
        """Set the duty wanted of each vehicle, and say until when all of it holds."""
        schedule = Schedule(self._map, self._tables, now_s)
        self._homes, until_s = list(map(Counter, schedule.homes_by_tier())), schedule.until_s
        self._tier_of, self._spare = schedule.tier_of, {}
        for vehicle, week in zip(self.vehicles, self._weeks, strict=False):
            duty, changes_s = week.at(now_s)
            vehicle.wanted, until_s = Duty(duty), min(until_s, changes_s)
        if not self._weeks:
            for unit_class, units in enumerate(schedule.map.period.class_units.tolist()):
                self._resize([v for v in self.vehicles if v.unit_class == unit_class], units)
        return until_s

    def starting_site(self, vehicle: Vehicle) -> int:
        """Where a unit without a home of its own comes on duty: first the homes nobody is at."""
        if (tier := self._tier_of[vehicle.unit_class]) not in self._spare:
            homes, wanted = self._homes[tier], self._wanted(tier)
            taken = [each.last_site if each.home == NOWHERE else each.home for each in wanted]
            self._spare[tier] = chain((homes - Counter(taken)).elements(), cycle(homes or [0]))
        return next(self._spare[tier])

    def _wanted(self, tier: int) -> list[Vehicle]:
        own = (each for each in self.vehicles if self._tier_of[each.unit_class] == tier)
        return [each for each in own if each.wanted != Duty.OFF]

    def _resize(self, vehicles: list[Vehicle], units: int) -> None:
        """Send home those at a site that the new period has no use for, and free ones first."""
        staying = [each for each in vehicles if each.wanted == Duty.ON]
        while len(staying) > units:
            tier = self._tier_of[staying[0].unit_class]
            spare = Counter(each.last_site for each in self._wanted(tier)) - self._homes[tier]
            leaving = max(
                staying, key=lambda each: (each.last_site in spare, not each.busy, each.index)
            )
            leaving.wanted = Duty.OFF
            staying.remove(leaving)
        resting = [each for each in vehicles if each.wanted == Duty.OFF]
        for vehicle in resting[: units - len(staying)]:
            vehicle.wanted = Duty.ON


def _classed(region: Region) -> list[tuple[Crew, int]]:
    """The roster with its classes. If it states none, they are dealt as the settings have them."""
    if any(crew.unit_class for crew in region.roster):
        return [(crew, region.class_of(crew.unit_class)) for crew in region.roster]
    mix = np.sum([period.class_units for period in region.periods], axis=0)
    return list(zip(region.roster, _dealt(apportioned(len(region.roster), mix)), strict=True))


def _for_periods(region: Region) -> list[tuple[Crew, int]]:
    """As many of each class as any period has: first those of the roster, then made-up ones."""
    lacking = np.max([period.class_units for period in region.periods], axis=0)
    listed, units = {crew.id for crew in region.roster}, int(lacking.sum())
    names = (f"A{number:0{len(str(units))}}" for number in range(1, units + len(listed) + 1))
    classed, others = [], []
    for crew in region.roster:
        if not crew.unit_class:
            others.append(crew)
        elif lacking[unit_class := region.class_of(crew.unit_class)]:
            lacking[unit_class] -= 1
            classed.append((crew, unit_class))
    others += (Crew(name) for name in names if name not in listed)
    return [*classed, *zip(others, _dealt(lacking), strict=False)]


def _dealt(counts: Ints) -> list[int]:
    """So many of each class, evenly mixed."""
    turns = (((n + 0.5) / count, at) for at, count in enumerate(counts) for n in range(count))
    return [unit_class for _, unit_class in sorted(turns)]
