"""How a replay of what the agency does compares with what really happened."""

from dataclasses import asdict, dataclass, field
from math import sqrt
from typing import Any, NamedTuple

_TOLERATED_TIME = 0.2  # of the real median and 90th percentile
_TOLERATED_ON_TIME = 0.1
_CLOSE_ON_TIME = 0.03


class Stage(NamedTuple):
    phrase: str
    look_at: str  # what in the region's folder sets it


STAGES = {
    "handling": Stage("call handling", "dispatch_s"),
    "waiting": Stage("the wait for a unit", "the shifts in units.csv, on_scene_s and handover_s"),
    "chute": Stage("getting going", "chute_s"),
    "drive": Stage("the drive", "the travel times, week.traffic, sirens and where units wait"),
}
"""The parts of a response, in their order."""


@dataclass(frozen=True)
class ResponseTimes:
    on_time: float
    mean_response_s: float
    median_response_s: float
    p90_response_s: float


@dataclass(frozen=True)
class Pair:
    real: float
    simulated: float

    @property
    def error(self) -> float:
        return self.simulated - self.real


@dataclass(frozen=True)
class Match:
    """Some calls that have a real response time, and the same calls simulated."""

    calls: int
    real: ResponseTimes
    simulated: ResponseTimes

    @property
    def error(self) -> float:
        """In the share on time. Above 0, the model is too hopeful."""
        return self.simulated.on_time - self.real.on_time

    @property
    def tolerable(self) -> bool:
        """Whether it is near enough to compare policies on."""
        real, simulated = self.real, self.simulated
        times = (
            Pair(real.median_response_s, simulated.median_response_s),
            Pair(real.p90_response_s, simulated.p90_response_s),
        )
        near = all(abs(each.error) <= _TOLERATED_TIME * each.real for each in times)
        return near and abs(self.error) <= _TOLERATED_ON_TIME

    @property
    def chance_error(self) -> float:
        """How far apart the shares on time would be, 19 times in 20, were the model right."""
        shares = self.real.on_time, self.simulated.on_time
        return 1.96 * sqrt(sum(share * (1 - share) for share in shares) / self.calls)

    @property
    def agrees(self) -> bool:
        return self.tolerable and abs(self.error) <= max(_CLOSE_ON_TIME, self.chance_error)


@dataclass(frozen=True)
class StagedMatch(Match):
    stages_s: dict[str, Pair]
    """The mean of each of `STAGES` that is on the clock, and that the trace has the times for."""

    @property
    def worst_stage(self) -> str | None:
        """The one that is furthest off."""
        return max(self.stages_s, key=lambda name: abs(self.stages_s[name].error), default=None)

    @property
    def diagnosis(self) -> str:
        """Where to look, as a sentence without its full stop."""
        if (name := self.worst_stage) is None:
            return (
                "Without status times no stage can be singled out: look at the fleet, dispatch_s, "
                "chute_s and the travel times"
            )
        stage, times_s = STAGES[name], self.stages_s[name]
        return (
            f"The stage furthest off is {stage.phrase}, at {times_s.simulated:.0f} s on average "
            f"against a real {times_s.real:.0f} s: look at {stage.look_at}"
        )


@dataclass(frozen=True)
class RealityCheck(StagedMatch):
    trusted: bool
    policy: str  # that was simulated
    by_priority: dict[str, StagedMatch]
    by_hour: dict[int, Match]
    by_area: dict[str, Match]
    """The region's areas, or else the ground nearest to each of the busiest sites."""
    by_unit: dict[str, Pair]
    """The calls that each reached first. Empty unless the replay has the trace's units."""
    percentiles_s: dict[str, list[Pair]] = field(repr=False)
    """From the 1st to the 99th, for each priority that has its own standard."""
    by_day: dict[str, Match] = field(default_factory=dict)
    """By local date, where the calls span so few days that one of them can sway the result."""
    doubt: str = ""
    """What `init` had to say of the history that it learnt from."""
    outdated: bool = False
    """The region's standards, times or fleet are no longer those that were checked."""
    from_dispatch: bool = False
    """The trace has no time before the dispatch, though the standard's clock starts at the call."""

    @property
    def remarks(self) -> str:
        """Sentences to follow its figures, or ""."""
        clock = "The check counts from the dispatch, as the trace has no earlier time."
        since = "The region has been changed since that check."
        return " ".join([clock] * self.from_dispatch + [since] * self.outdated)

    @property
    def caveat(self) -> str:
        """Why a short history may disagree through no fault of the model, or else ""."""
        if self.worst()[1].agrees:
            return ""
        sentences = [f"{self.doubt}."] if self.doubt else []
        shares = [each.real.on_time for each in self.by_day.values()]
        if shares and max(shares) - min(shares) > _CLOSE_ON_TIME:
            sentences.append(
                f"The check has only {len(shares)} days, whose real shares on time run from "
                f"{min(shares):.0%} to {max(shares):.0%}: one unusual day can sway it."
            )
        return " ".join(sentences)

    def worst(self) -> tuple[str | None, StagedMatch]:
        """The priority that is the most clearly off, or None and all the calls."""
        off = {name: each for name, each in self.by_priority.items() if not each.agrees}
        if len(self.percentiles_s) < 2 or not off:
            return None, self
        name = max(off, key=lambda name: abs(off[name].error) * sqrt(off[name].calls))
        return name, off[name]

    @property
    def warning(self) -> str:
        priority, match = self.worst()
        real, simulated = match.real, match.simulated
        whose = f"for priority {priority} " if priority else ""
        return (
            f"the model is too far from reality to trust its gains: {whose}it has "
            f"{simulated.on_time:.0%} on time, a median of {simulated.median_response_s:.0f} s and "
            f"a 90th percentile of {simulated.p90_response_s:.0f} s, against a real "
            f"{real.on_time:.0%}, {real.median_response_s:.0f} s and {real.p90_response_s:.0f} s. "
            f"{match.diagnosis}. {self.caveat}"
        ).rstrip(". ")

    def as_dict(self) -> dict[str, Any]:
        """Without the percentiles, which are only for plots."""
        document = asdict(self)
        del document["percentiles_s"]
        document["by_hour"] = {str(hour): each for hour, each in document["by_hour"].items()}
        for name, match in self.by_priority.items():
            document["by_priority"][name] |= _judged(match)
        return document | _judged(self) | {"caveat": self.caveat}


def _judged(match: StagedMatch) -> dict[str, Any]:
    return {"agrees": match.agrees, "worst_stage": match.worst_stage}
