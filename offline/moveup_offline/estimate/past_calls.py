"""A trace, with what several estimators need to know of its calls."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.groups import first_of_each
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.week import WEEK_S, hours_of_week
from moveup_offline.estimate.fleet.activity import Activity
from moveup_offline.estimate.timeline import Timeline

_RECENT_S, _RECENT_CALLS = 12 * WEEK_S, (10_000, 100_000)


@dataclass(frozen=True, eq=False)
class PastCalls:
    trace: Trace
    priority: Ints  # [call], -1 where it is not known
    hour: Ints  # [call], of the week
    activity: Activity | None

    @classmethod
    def of(cls, region: Region, trace: Trace) -> "PastCalls":
        """The last twelve weeks, or more if they hold few calls: rosters and habits change."""
        time_zone = region.settings.time_zone
        if len(trace):
            count = np.clip((trace.time_s > trace.time_s[-1] - _RECENT_S).sum(), *_RECENT_CALLS)
            trace = trace.where(np.arange(len(trace)) >= len(trace) - count)
        listed = {crew.id: crew.unit_class for crew in region.roster}
        hour = hours_of_week(time_zone).values(trace.time_s)
        activity = Activity.of(trace, time_zone, listed)
        return cls(trace, region.priorities_of(trace.priority, unknown=-1), hour, activity)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.trace.time_s)

    @cached_property
    def responses(self) -> Responses:
        none: list[Any] = [np.zeros(0, kind) for kind in (int, object, *[float] * 6)]
        return self.trace.responses or Responses(*none)

    @cached_property
    def main(self) -> Ints:
        """For each call, the first response sent of those that arrived, or else of all; or -1."""
        responses = self.responses
        never_there = np.isnan(responses.on_scene_s)
        first = first_of_each(responses.call, never_there, responses.dispatched_s)
        main = np.full(len(self.trace), -1)
        main[responses.call[first]] = first
        return main

    def of_main(self, values: Floats | Ints, missing: float = np.nan) -> Floats:
        """From a value for each response to that of each call's main one."""
        return np.append(values, missing)[self.main]

    @cached_property
    def unit(self) -> Ints:
        """The main response's unit in `activity`, or -1."""
        unit = self.activity.unit if self.activity else np.full(len(self.responses.call), -1)
        return self.of_main(unit, -1).astype(int)

    @cached_property
    def dispatched_s(self) -> Floats:
        """When the main response began: where that is not recorded, when its unit set off."""
        return self.of_main(np.fmin(self.responses.dispatched_s, self.responses.en_route_s))

    @cached_property
    def rest_s(self) -> Floats:
        """For how long the main response's unit had been without a call."""
        if not self.activity:
            return np.full(len(self.trace), np.nan)
        return self.of_main(self.activity.before[1])
