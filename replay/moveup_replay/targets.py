"""Each priority and area against the target that the agency must meet."""

from collections.abc import Sequence
from dataclasses import dataclass

from moveup_contracts.arrays import Bools, Floats
from moveup_replay.call_standards import CallGroup, CallStandards
from moveup_replay.intervals import Interval, mean_of, share_of


@dataclass(frozen=True)
class Attainment:
    priority: str
    area: str | None  # None: the whole region
    calls: int
    threshold_s: float | None  # None where it differs between these calls
    usual_threshold_s: float  # the priority's, where no area has another
    on_time: Interval
    mean_response_s: Interval
    target: float | None
    target_mean_s: float | None
    met: bool | None  # every target that it has, on these calls; None if it has none
    beyond_chance: bool  # the intervals agree with `met`

    @property
    def outcome(self) -> str:
        if self.met is None:
            return ""
        return ("met" if self.met else "missed") + "?" * (not self.beyond_chance)

    @property
    def wanted(self) -> str:
        """Its standard, in a few words."""
        within = f"in {_minutes(self.threshold_s or self.usual_threshold_s)}"
        within += " or its area's" * (self.threshold_s is None)
        parts = [within if self.target is None else f"{100 * self.target:g}% {within}"]
        if self.target_mean_s is not None:
            parts.append(f"mean {_minutes(self.target_mean_s)}")
        return ", ".join(parts)


def worth_showing(targets: Sequence[Attainment]) -> bool:
    """Whether they say more than the share on time does."""
    return len(targets) > 1 or any(each.met is not None for each in targets)


def attainments(standards: CallStandards, response_s: Floats) -> list[Attainment]:
    """A call whose time is NaN is left out."""
    on_time, timed = standards.on_time(response_s), response_s >= 0
    return [
        _attainment(standards, group, own, response_s, on_time)
        for group in standards.groups()
        if (own := group.calls & timed).any()
    ]


def _attainment(
    standards: CallStandards, group: CallGroup, own: Bools, response_s: Floats, on_time: Bools
) -> Attainment:
    time_s, limits_s, standard = standards.trace.time_s[own], standards.limit_s[own], group.standard
    share, mean_s = share_of(time_s, on_time[own]), mean_of(time_s, response_s[own])
    # Each margin is at least 0 where its target is met.
    margins = [] if standard.target is None else [share.plus(-standard.target)]
    if standard.target_mean_s is not None:
        margins.append(mean_s.scaled(-1).plus(standard.target_mean_s))
    surely_met = bool(margins) and all(each.sign > 0 for each in margins)
    return Attainment(
        group.priority,
        group.area,
        len(time_s),
        float(limits_s[0]) if (limits_s == limits_s[0]).all() else None,
        standard.limit_s,
        share,
        mean_s,
        standard.target,
        standard.target_mean_s,
        all(each.value >= 0 for each in margins) if margins else None,
        surely_met or any(each.sign < 0 for each in margins),
    )


def _minutes(seconds: float) -> str:
    return f"{seconds:g} s" if seconds % 30 else f"{seconds / 60:g} min"
