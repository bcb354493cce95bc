"""Which units were free when, as far as an export shows it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.priorities import folded
from moveup_contracts.trace import Responses, Trace
from moveup_offline.estimate.fleet.shifts import Duties, duties_of
from moveup_offline.estimate.timeline import Timeline, under_way
from moveup_offline.estimate.workload import Jobs


@dataclass(frozen=True, eq=False)
class Spells:
    """Stretches for which a unit was free, by unit and then by time. Arrays are [spell]."""

    unit: Ints
    start_s: Floats
    end_s: Floats
    after: Ints  # the response that it follows, or -1 at the start of a shift


@dataclass(frozen=True, eq=False)
class Activity:
    names: list[str]  # [unit]
    classes: list[str]  # [unit]
    unit: Ints  # [response], -1 where the export names none
    jobs: Jobs
    duties: Duties

    @classmethod
    def of(cls, trace: Trace, time_zone: str, listed: Mapping[str, str]) -> "Activity | None":
        """None unless the export names the units and times their jobs. `listed` holds the classes
        that are known from elsewhere, by unit."""
        jobs, responses = Jobs.of(trace.responses), trace.responses
        if not (jobs and responses and jobs.name_units):
            return None
        jobs = jobs.where(jobs.unit >= 0)
        _, first, number = np.unique(jobs.unit, return_index=True, return_inverse=True)
        if len(first) > MAX_UNITS:
            return None
        jobs, names = replace(jobs, unit=number), responses.unit[jobs.row[first]].tolist()
        index = {name: at for at, name in enumerate(names)}
        unit = np.array([index.get(name, -1) for name in responses.unit.tolist()])
        classes = [
            listed.get(name) or usual
            for name, usual in zip(names, _usual_classes(jobs, responses), strict=True)
        ]
        kind = np.unique([folded(name) for name in classes], return_inverse=True)[1]
        duties = duties_of(jobs, kind, Timeline.of(trace.time_s), time_zone)
        return cls(names, classes, unit, jobs, duties)

    @cached_property
    def spells(self) -> Spells:
        jobs, found = self.jobs, []
        for unit, (on_s, off_s) in enumerate(self.duties.worked):
            own = jobs.where(jobs.unit == unit)
            edges_s = np.unique(np.concatenate([on_s, off_s, own.start_s, own.end_s]))
            middle_s = (edges_s[1:] + edges_s[:-1]) / 2
            free = under_way(on_s, off_s, middle_s) > 0
            free &= under_way(own.start_s, own.end_s, middle_s) == 0
            start_s, end_s = edges_s[:-1][free], edges_s[1:][free]
            last = np.searchsorted(own.start_s, start_s, side="right") - 1
            after = np.where(own.end_s[last] == start_s, own.row[last], -1)
            found.append((np.full(len(after), unit), start_s, end_s, after))
        return Spells(*map(np.concatenate, zip(*found, strict=True)))

    def free(self, time_s: Floats, units: Ints) -> Ints:
        """How many of the units were free just before each time."""
        own = np.isin(self.spells.unit, units)
        return under_way(self.spells.start_s[own], self.spells.end_s[own], time_s)

    def on_duty(self, time_s: Floats, units: Ints) -> Ints:
        spans = [self.duties.worked[unit] for unit in units] or [(np.zeros(0), np.zeros(0))]
        on_s, off_s = map(np.concatenate, zip(*spans, strict=True))
        return under_way(on_s, off_s, time_s)

    @cached_property
    def before(self) -> tuple[Ints, Floats]:
        """For each response, its unit's previous one and the rest since; or else -1 and NaN."""
        jobs, follows = self.jobs, np.diff(self.jobs.unit) == 0
        row, rest_s = np.full(len(self.unit), -1), np.full(len(self.unit), np.nan)
        row[jobs.row[1:][follows]] = jobs.row[:-1][follows]
        rest_s[jobs.row[1:][follows]] = (jobs.start_s[1:] - jobs.end_s[:-1])[follows]
        return row, rest_s


def _usual_classes(jobs: Jobs, responses: Responses) -> list[str]:
    cells = np.split(responses.unit_class[jobs.row], np.flatnonzero(np.diff(jobs.unit)) + 1)
    counts = [Counter(filter(None, own.tolist())) for own in cells]
    return [each.most_common(1)[0][0] if each else "" for each in counts]
