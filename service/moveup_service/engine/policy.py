"""What a policy is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_service.engine.fleet import Fleet, Unit
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.rules import CrewRules
from moveup_service.engine.schedule import Schedule


@dataclass(slots=True)
class Situation:
    """The lists are [free unit]."""

    now_s: float
    region_map: RegionMap
    schedule: Schedule
    fleet: Fleet
    rules: CrewRules
    free: list[Unit]
    nodes: list[int]  # where each is now
    classes: list[int]
    sites: list[int]  # where each is posted, or NOWHERE
    limits: dict[int, Bools]  # the sites that a unit may have, where a rule restricts it

    def may(self, unit: int, site: int) -> bool:
        allowed = unit not in self.limits or bool(self.limits[unit][site])
        return allowed and self.region_map.capacity[site] > 0

    def open_to(self, unit: int, sites: list[int]) -> Bools:
        """The sites that `unit` may have and that have room, when the others are at `sites`."""
        capacity = self.region_map.capacity
        others = np.array(sites[:unit] + sites[unit + 1 :], int)
        room = np.bincount(others + 1, minlength=len(capacity) + 1)[1:] < capacity
        return room & self.limits[unit] if unit in self.limits else room

    def best_open(self, unit: int, sites: list[int], value: Floats) -> int:
        """The open site of most value, and among equals the nearest. NOWHERE if none is open."""
        value = np.where(self.open_to(unit, sites), value, -np.inf)
        if (best := value.max()) == -np.inf:
            return NOWHERE
        drive_s = self.schedule.map.to_site_s[self.nodes[unit]]
        return int(np.where(value == best, drive_s, np.inf).argmin())

    def most_covering(self, unit: int, sites: list[int]) -> int:
        """The open site at which a unit that has none adds most weighted coverage."""
        where = self.schedule.map
        added = where.added(where.in_reach(sites, self.classes), self.classes[unit])
        return self.best_open(unit, sites, added)

    def nearest_open(self, unit: int, sites: list[int], node: int) -> int:
        return self.best_open(unit, sites, -self.schedule.map.to_site_s[node])


@dataclass(slots=True)
class Postings:
    sites: list[int]  # [free unit]
    purpose: str  # "home", "table", "coverage" or "order": how its moves are explained
    above_threshold: bool = False
    gains: dict[int, float] = field(default_factory=dict)  # by unit, where the policy has its own
    areas: dict[int, str] = field(default_factory=dict)  # the area whose floor a unit's move holds


class Policy(Protocol):
    reads_busy_units: bool
    """Whether it makes use of the statuses between `dispatched` and `available`."""

    def plan(self, situation: Situation) -> Postings: ...
