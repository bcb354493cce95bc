"""What a search found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import tomlkit

from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.reality import RealityCheck
from moveup_replay.scores import Differences, Score
from moveup_replay.tune.candidates import STATIC, Candidate, current
from moveup_replay.verdicts import Verdict, keeps_to, verdict


def fits(budget: float, candidate: Candidate, score: Score) -> bool:
    """A look-ahead that is allowed more than the budget would spend it sooner or later."""
    return max(score.moves_per_unit_day, candidate.moves_per_day or 0) <= budget


def best_within(budget: float, scores: Mapping[Candidate, Score]) -> Candidate | None:
    """The fewest late calls, then the fewest moves, and then the first that was tried."""
    return min(
        (candidate for candidate, score in scores.items() if fits(budget, candidate, score)),
        key=lambda each: (-scores[each].on_time, scores[each].moves_per_unit_day),
        default=None,
    )


@dataclass(frozen=True)
class Confirmation:
    """On the held-out calls."""

    scores: dict[Candidate, Score]  # of home sites, the region's own settings and the choice
    versus_current: Differences
    reality: RealityCheck | None


@dataclass(frozen=True, eq=False)
class Tuning:
    region: Region
    budget: float
    tuning_calls: Trace
    held_out_calls: Trace
    generated: bool
    scores: dict[Candidate, Score]  # on the tuning calls
    choice: Candidate
    tables: Tables  # of the choice
    held_out: Confirmation

    @property
    def current(self) -> Candidate:
        return current(self.region)

    @cached_property
    def front(self) -> list[Candidate]:
        """Those that no other beats on both late calls and moves, from the fewest moves up."""
        front: list[Candidate] = []
        scores = self.scores
        for each in sorted(
            scores, key=lambda c: (scores[c].moves_per_unit_day, -scores[c].on_time)
        ):
            if not front or scores[each].on_time > scores[front[-1]].on_time:
                front.append(each)
        return front

    @property
    def verdict(self) -> Verdict:
        """On the held-out calls, against home sites."""
        return verdict(self.held_out.scores[self.choice].versus_static.on_time)

    @property
    def keeps_to_budget(self) -> bool:
        return keeps_to(self.budget, self.held_out.scores[self.choice])

    @property
    def confirmed(self) -> bool:
        return self.verdict == "gain" and self.keeps_to_budget and not self._current_is_better

    @property
    def _current_is_better(self) -> bool:
        affordable = keeps_to(self.budget, self.held_out.scores[self.current])
        return affordable and verdict(self.held_out.versus_current.on_time) == "loss"

    @property
    def conclusion(self) -> str:
        if self._current_is_better:
            return "Not confirmed: on the held-out calls the current settings do better. Keep them."
        if self.choice == STATIC:
            return "Nothing within the budget did better than home sites."
        if not self.keeps_to_budget:
            return "Not confirmed: on the held-out calls the choice goes over the budget."
        if self.verdict == "loss":
            return "Not confirmed: on the held-out calls the choice does worse than home sites."
        if self.verdict != "gain":
            return "Not confirmed: on the held-out calls the gain over home sites could be chance."
        return "Confirmed: on the held-out calls the choice beats home sites, within the budget."

    @property
    def warnings(self) -> list[str]:
        reality = self.held_out.reality
        return [
            *self.tables.warnings,
            *([reality.warning] if reality and not reality.trusted else []),
        ]

    @property
    def toml(self) -> str:
        """The lines for moveup.toml."""
        sections: dict[str, dict[str, Any]] = {}
        for dotted, value in self.choice.settings.items():
            section, key = dotted.split(".")
            sections.setdefault(section, {})[key] = value
        return tomlkit.dumps(sections)

    def as_dict(self) -> dict[str, Any]:
        """What `moveup tune --json` prints."""
        held_out = self.held_out
        roles = {"static": STATIC, "current": self.current, "choice": self.choice}
        return {
            "region": self.region.settings.name,
            "budget": self.budget,
            "calls": len(self.tuning_calls) + len(self.held_out_calls),
            "skipped": dict(self.tuning_calls.skipped),
            "generated": self.generated,
            "settings": self.choice.settings,
            "confirmed": self.confirmed,
            "candidates": [
                _figures(each, score)
                | {"within_budget": fits(self.budget, each, score), "on_front": each in self.front}
                for each, score in self.scores.items()
            ],
            "held_out": {
                "calls": len(self.held_out_calls),
                **{role: _figures(each, held_out.scores[each]) for role, each in roles.items()},
                "versus_current": asdict(held_out.versus_current),
            },
            "warnings": self.warnings,
        }


def _figures(candidate: Candidate, score: Score) -> dict[str, Any]:
    fewer_late = score.versus_static.fewer_late
    return {
        "settings": candidate.settings,
        "on_time": score.on_time,
        "mean_response_s": score.mean_response_s,
        "moves_per_unit_day": score.moves_per_unit_day,
        "fewer_late": fewer_late and asdict(fewer_late),
    }
