"""Who says which unit takes a call: the dispatch rule, or the engine's advice."""

from math import isnan
from typing import NamedTuple, Protocol

from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_replay.drivers import Driver, Question
from moveup_replay.missions import Mission
from moveup_replay.vehicles import Vehicle
from moveup_service.engine import one_unit_sent


class Candidates(NamedTuple):
    """The lists are [free unit]."""

    vehicles: list[Vehicle]
    nodes: list[int]
    parked: list[bool]
    classes: list[int]


class Dispatcher(Protocol):
    def choose(
        self, mission: Mission, free: Candidates, drives_s: list[float], now_s: float
    ) -> int:
        """An index into the free units, for a call that need not wait."""

    def asks_engine(self, mission: Mission, classes: list[int]) -> bool:
        """If so, the engine must first have heard all that has happened."""


class ByRule:
    def __init__(self, region: Region) -> None:
        self._priorities = region.priorities

    def choose(
        self, mission: Mission, free: Candidates, drives_s: list[float], now_s: float
    ) -> int:
        priority = self._priorities[mission.priority]
        return one_unit_sent(priority, free.classes, free.parked, drives_s)

    def asks_engine(self, mission: Mission, classes: list[int]) -> bool:
        return False


class ByAdvice(ByRule):
    """Where the engine names no unit that is truly free and allowed, the rule decides."""

    def __init__(self, region: Region, trace: Trace, driver: Driver) -> None:
        super().__init__(region)
        self._region, self._trace, self._driver = region, trace, driver

    def choose(
        self, mission: Mission, free: Candidates, drives_s: list[float], now_s: float
    ) -> int:
        if self.asks_engine(mission, free.classes):
            may_take = self._priorities[mission.priority].may_take
            index = {
                each.id: at for at, each in enumerate(free.vehicles) if may_take[each.unit_class]
            }
            for unit in self._driver.rank(self._question(mission, now_s)):
                if unit in index:
                    return index[unit]
        return super().choose(mission, free, drives_s, now_s)

    def asks_engine(self, mission: Mission, classes: list[int]) -> bool:
        return sum(map(self._priorities[mission.priority].may_take.item, classes)) > 1

    def _question(self, mission: Mission, now_s: float) -> Question:
        region, trace, call = self._region, self._trace, mission.call
        lat, lon = trace.lat.item(call), trace.lon.item(call)
        if isnan(lat + lon) or not region.settings.calls.exact_places:
            lat, lon = region.zones.lat.item(mission.zone), region.zones.lon.item(mission.zone)
        received_s = min(trace.time_s.item(call), now_s)
        return Question(lat, lon, mission.priority, trace.priority[call], received_s, now_s)
