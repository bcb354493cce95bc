"""The units: what each is doing, where it is, and what it has driven."""

from dataclasses import dataclass

from benchmarks.city.city import City, Crew, Priority
from benchmarks.city.roads import Place

_SETTING_OFF_S = 90  # for a parked crew that is sent to another station


@dataclass(frozen=True)
class Trip:
    """A drive without a call."""

    end: Place
    leaves_s: float
    arrives_s: float


@dataclass(eq=False)
class Unit:
    crew: Crew
    place: Place  # where it stands, or where its trip began
    status: str = "off_duty"
    station: Place | None = None  # where it has been told to wait
    trip: Trip | None = None
    posted_s: float = 0  # when it was told
    shift_end_s: float = 0
    outage_s: float = 0  # the time out of service that it is due


class Fleet:
    def __init__(self, city: City) -> None:
        self.city = city
        self.units = {crew.unit: Unit(crew, crew.home) for crew in city.crews}
        self.now_s = self.empty_s = self.duty_s = 0.0
        self.relocations = 0

    def free(self) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.status == "available"]

    def allowed(self, priority: Priority) -> list[Unit]:
        """The units that the agency's rules let take a call now."""
        free = self.free()
        if len(free) <= priority.reserve:
            return []
        return [unit for unit in free if priority.needs in (None, unit.crew.unit_class)]

    def nearest(self, units: list[Unit], place: Place) -> Unit:
        return min(units, key=lambda unit: self.city.roads.drive_s(self.where(unit), place))

    def drive_s(self, start: Place, end: Place, sirens: bool) -> float:
        """In the traffic of this hour, and without luck."""
        city = self.city
        factor = city.traffic.item(city.hour(self.now_s)) * (1 if sirens else city.no_sirens_factor)
        return city.roads.drive_s(start, end) * factor

    def driving(self, unit: Unit) -> bool:
        return unit.trip is not None and unit.trip.leaves_s < self.now_s < unit.trip.arrives_s

    def where(self, unit: Unit) -> Place:
        if not (trip := unit.trip):
            return unit.place
        share = (self.now_s - trip.leaves_s) / (trip.arrives_s - trip.leaves_s)
        return self.city.roads.along(unit.place, trip.end, share)

    def post(self, unit: Unit, station: Place) -> None:
        """Send a free unit to wait at a station. It is a relocation if it already had another."""
        if station is unit.station:
            return
        relocated = unit.station is not None and unit.posted_s < self.now_s
        leaves_s = self.now_s + _SETTING_OFF_S * (relocated and not self.driving(unit))
        self.relocations += relocated
        self.halt(unit)
        unit.station, unit.posted_s = station, self.now_s
        if drive_s := self.drive_s(unit.place, station, sirens=False):
            unit.trip = Trip(station, leaves_s, leaves_s + drive_s)

    def halt(self, unit: Unit) -> None:
        """End a unit's trip where it has got to."""
        if trip := unit.trip:
            self.empty_s += max(min(self.now_s, trip.arrives_s) - trip.leaves_s, 0)
        unit.place, unit.trip, unit.station = self.where(unit), None, None
