"""The simulated ambulances, and who is on duty when."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from moveup_contracts.events import Status
from moveup_contracts.roster import Crew, Duty
from moveup_contracts.tables import Tables
from moveup_service.engine import NOWHERE, RegionMap, Route, Schedule


@dataclass(slots=True, eq=False)
class Vehicle:
    """Where a unit truly is, whatever the engine believes."""

    index: int
    id: str
    home: int  # from units.csv, or NOWHERE
    route: Route = Route(NOWHERE)  # noqa: RUF009 (immutable)
    last_site: int = NOWHERE
    duty: Duty = Duty.OFF
    wanted: Duty = Duty.OFF  # a crew finishes its call before its break, or going home
    busy: bool = False
    stops: Sequence[tuple[float, Status, int]] = ()  # of its latest call, each with its node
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
        self._homes = Counter[int]()
        crews, sites = list(region.roster), region.sites.index
        rostered = any(crew.shifts for crew in crews)
        self._weeks = [crew.duty(region.settings.time_zone) for crew in crews if rostered]
        if not rostered:
            listed, width = {crew.id for crew in crews}, len(str(region.units))
            spare = (f"A{number:0{width}}" for number in range(1, region.units + 1))
            crews = [*crews, *(Crew(name) for name in spare if name not in listed)][: region.units]
        self.vehicles = [
            Vehicle(index, crew.id, sites.get(crew.home or "", NOWHERE))
            for index, crew in enumerate(crews)
        ]

    def plan(self, now_s: float) -> float:
        """Set the duty wanted of each vehicle, and say until when all of it holds."""
        schedule = Schedule(self._map, self._tables, now_s)
        self._homes, until_s = Counter(schedule.homes(0)), schedule.until_s
        for vehicle, week in zip(self.vehicles, self._weeks, strict=False):
            duty, changes_s = week.at(now_s)
            vehicle.wanted, until_s = Duty(duty), min(until_s, changes_s)
        if not self._weeks:
            self._resize(schedule.map.period.units)
        return until_s

    def starting_sites(self) -> Iterator[int]:
        """Where units without a home of their own come on duty: first the homes nobody is at."""
        wanted = (each for each in self.vehicles if each.wanted != Duty.OFF)
        taken = [each.last_site if each.home == NOWHERE else each.home for each in wanted]
        yield from (self._homes - Counter(taken)).elements()
        while True:
            yield from self._homes or [0]

    def _resize(self, units: int) -> None:
        """Send home those at a site that the new period has no use for, and free ones first."""
        staying = [each for each in self.vehicles if each.wanted == Duty.ON]
        while len(staying) > units:
            spare = Counter(each.last_site for each in staying) - self._homes
            leaving = max(
                staying, key=lambda each: (each.last_site in spare, not each.busy, each.index)
            )
            leaving.wanted = Duty.OFF
            staying.remove(leaving)
        resting = [each for each in self.vehicles if each.wanted == Duty.OFF]
        for vehicle in resting[: units - len(staying)]:
            vehicle.wanted = Duty.ON
