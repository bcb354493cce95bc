"""Which standard judges each call of a trace."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.notes import some
from moveup_contracts.region import Region
from moveup_contracts.settings.priorities import MAX_PRIORITIES
from moveup_contracts.standard import Standard
from moveup_contracts.trace import Trace


def weighted(region: Region) -> bool:
    """Whether some late calls cost more than others."""
    return len({each.weight for each in region.priorities}) > 1


def guesses(region: Region) -> str:
    """Sentences on the assumptions that every late share rests on, or ""."""
    sentences, stated = [], region.settings.priorities
    names = [each.name for each in stated if each.threshold_s is None]
    if "response.threshold_s" in region.assumed and (names or not stated):
        whose = f" for priority {some(names)}" if stated else ""
        limit_s = region.settings.response.threshold_s
        sentences.append(
            f"The standard of {limit_s:g} s{whose} is marked as assumed in moveup.toml."
        )
    if "fleet.units" in region.assumed and not region.roster:
        sentences.append(f"The fleet of {region.units} units is marked as assumed in moveup.toml.")
    return " ".join(sentences)


class CallGroup(NamedTuple):
    """The calls that are held to a target together."""

    priority: str
    area: str | None  # None: the whole region
    standard: Standard
    calls: Bools  # [call]


@dataclass(frozen=True, eq=False)
class CallStandards:
    """Every array is [call]."""

    region: Region
    trace: Trace

    @cached_property
    def priority(self) -> Ints:
        """An index into the region's priorities. An unknown one counts as the most urgent."""
        return self.region.priorities_of(self.trace.priority)

    @cached_property
    def weight(self) -> Floats:
        """What it costs to be late, where the average call costs 1."""
        weight = np.array([each.weight for each in self.region.priorities], float)[self.priority]
        return weight / weight.mean()

    @cached_property
    def limit_s(self) -> Floats:
        limits_s = np.array([each.standard.zone_limit_s for each in self.region.priorities])
        return limits_s[self.priority, self.trace.zone]

    @cached_property
    def by_priority(self) -> dict[str, Bools]:
        """The region's priorities that have calls. Where it states none, the trace's own codes."""
        if not self.region.settings.priorities:
            codes = self.trace.priority
            return {code: codes == code for code in sorted(set(codes) - {""})[:MAX_PRIORITIES]}
        return {group.priority: group.calls for group in self.groups() if group.area is None}

    @cached_property
    def by_area(self) -> dict[str, Bools]:
        index = self.region.zones.index
        return {
            area.name: np.isin(self.trace.zone, [index[zone] for zone in area.zones])
            for area in self.region.settings.areas
        }

    @property
    def warnings(self) -> list[str]:
        counts = Counter(self.trace.priority.tolist())
        unknown = sorted(code for code in counts if self.region.priority_of(code) is None)
        if not unknown:
            return []
        return [
            f"{sum(counts[code] for code in unknown):,} calls have a priority that the region does "
            f"not list ({some([repr(code) for code in unknown])}), and count as the most urgent, "
            f"{self.region.priorities[0].name!r}; add their codes to [[priorities]]"
        ]

    def groups(self) -> Iterator[CallGroup]:
        """Each priority in the whole region, and then in each area where it has calls."""
        for at, priority in enumerate(self.region.priorities):
            for area, inside in [(None, True), *self.by_area.items()]:
                if (calls := (self.priority == at) & inside).any():
                    yield CallGroup(priority.name, area, priority.standard, calls)

    def each_standard(self) -> Iterator[tuple[Standard, Bools]]:
        for at, priority in enumerate(self.region.priorities):
            yield priority.standard, self.priority == at

    def late_by_s(self, response_s: Floats) -> Floats:
        """The times are on the standard's clock."""
        late_by_s = np.zeros(len(response_s))
        for standard, own in self.each_standard():
            late_by_s[own] = standard.late_by_s(response_s[own], self.trace.zone[own])
        return late_by_s

    def on_time(self, response_s: Floats) -> Bools:
        """NaN is not on time."""
        on_time = np.zeros(len(response_s), bool)
        for standard, own in self.each_standard():
            on_time[own] = standard.on_time(response_s[own], self.trace.zone[own])
        return on_time
