"""What a trace says of each call's first unit on scene, in the terms of a replay's records."""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Texts
from moveup_contracts.groups import first_of_each
from moveup_contracts.trace import Responses
from moveup_replay.call_standards import CallStandards

_JUST_FREED_S = 60


@dataclass(frozen=True, eq=False)
class RealResponses:
    """Every array is [call]. NaN is "not recorded"."""

    response_s: Floats  # on the standard's clock
    until_dispatch_s: Floats  # handling, and any wait for a unit
    chute_s: Floats
    drive_s: Floats
    unit: Texts
    may_have_waited: Bools  # it was dispatched just after some unit came free

    @classmethod
    def of(cls, standards: CallStandards) -> "RealResponses":
        trace, responses = standards.trace, standards.trace.responses
        sent_s, left_s = np.full((2, len(trace)), np.nan)
        unit, waited = np.full(len(trace), "", object), np.zeros(len(trace), bool)
        if responses is not None:
            first = first_of_each(responses.call, responses.on_scene_s)
            call = responses.call[first]
            sent_s[call], left_s[call] = responses.dispatched_s[first], responses.en_route_s[first]
            unit[call] = responses.unit[first]
            waited = _just_after_a_unit_came_free(responses, sent_s)
        arrived_s = trace.time_s + trace.response_s
        clock_s = {"call": trace.response_s, "dispatch": arrived_s - sent_s}
        clock_s["en_route"] = arrived_s - left_s
        response_s = clock_s[standards.region.standard.clock_start]
        stages_s = sent_s - trace.time_s, left_s - sent_s, arrived_s - left_s
        return cls(response_s, stages_s[0], stages_s[1], stages_s[2], unit, waited)

    @property
    def starts_at_dispatch(self) -> bool:
        """Nearly always, since the first unit on scene may have been sent second."""
        known_s = self.until_dispatch_s[np.isfinite(self.until_dispatch_s)]
        return bool((known_s == 0).sum() > 0.8 * len(known_s))

    def handling_s(self, calls: Bools) -> float:
        """The mean for some calls that have a dispatch time.

        An export does not say when a call was ready. But one that waits goes as soon as a unit
        comes free, so the others show how long handling alone takes.
        """
        unhindered = calls & ~self.may_have_waited
        parts = (calls, unhindered) if unhindered.any() else (calls,)
        return min(float(self.until_dispatch_s[each].mean()) for each in parts)


def _just_after_a_unit_came_free(responses: Responses, sent_s: Floats) -> Bools:
    freed_s = np.sort(np.append(responses.available_s[np.isfinite(responses.available_s)], -np.inf))
    return sent_s - freed_s[np.searchsorted(freed_s, sent_s, "right") - 1] <= _JUST_FREED_S
