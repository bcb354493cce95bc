"""What a search found."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from math import inf
from typing import Any

import tomlkit

from moveup_contracts.reality import RealityCheck
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.call_standards import CallStandards
from moveup_replay.scores import Differences, Score
from moveup_replay.tune.candidates import STATIC, Candidate, baselines, current
from moveup_replay.verdicts import Budget, Verdict, verdict


def fits(budget: Budget, candidate: Candidate, score: Score) -> bool:
    """A look-ahead that is allowed more than the budget would spend it sooner or later."""
    moves = max(score.moves_per_unit_day, candidate.moves_per_day or 0) <= budget.moves
    minutes = (candidate.empty_minutes or 0) <= (budget.empty_minutes or inf)
    return moves and minutes and budget.allows_driving(score)


def best_within(budget: Budget, scores: Mapping[Candidate, Score]) -> Candidate | None:
    """The fewest late calls by weight, then the fewest moves, and then the first that was tried."""
    return min(
        (candidate for candidate, score in scores.items() if fits(budget, candidate, score)),
        key=lambda each: (scores[each].weighted_late, scores[each].moves_per_unit_day),
        default=None,
    )


def front_of(scores: Mapping[Candidate, Score], cost: Callable[[Score], float]) -> list[Candidate]:
    """Those that no other beats on both late calls and a cost to crews, from the cheapest up."""
    front: list[Candidate] = []
    for each in sorted(scores, key=lambda each: (cost(scores[each]), scores[each].weighted_late)):
        if not front or scores[each].weighted_late < scores[front[-1]].weighted_late:
            front.append(each)
    return front


@dataclass(frozen=True)
class Confirmation:
    """On the held-out calls."""

    scores: dict[Candidate, Score]  # of the baselines, the region's own settings and the choice
    versus_current: Differences
    reality: RealityCheck | None


@dataclass(frozen=True, eq=False)
class Tuning:
    region: Region
    budget: Budget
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

    @property
    def baseline(self) -> Candidate:
        return baselines(self.region)[0]

    @property
    def evidence(self) -> RealityCheck | None:
        """How far the model is off: on the held-out calls, or else on those of `init`."""
        return self.held_out.reality or self.region.check

    @cached_property
    def front(self) -> list[Candidate]:
        return front_of(self.scores, lambda score: score.moves_per_unit_day)

    @property
    def verdict(self) -> Verdict:
        """On the held-out calls, against the baseline."""
        return verdict(self.held_out.scores[self.choice].gain.weighted_late_saved)

    @property
    def keeps_to_budget(self) -> bool:
        return self.budget.allows(self.held_out.scores[self.choice])

    @property
    def confirmed(self) -> bool:
        return self.verdict == "gain" and self.keeps_to_budget and not self._current_is_better

    @property
    def _current_is_better(self) -> bool:
        affordable = self.budget.allows(self.held_out.scores[self.current])
        return affordable and verdict(self.held_out.versus_current.weighted_late_saved) == "loss"

    @property
    def conclusion(self) -> str:
        if self._current_is_better:
            return "Not confirmed: on the held-out calls the current settings do better. Keep them."
        before = self.baseline.kind.phrase
        if self.choice == self.baseline:
            return f"Nothing within the budget did better than {before}."
        if not self.keeps_to_budget:
            return "Not confirmed: on the held-out calls the choice goes over the budget."
        if self.verdict == "loss":
            return f"Not confirmed: on the held-out calls the choice does worse than {before}."
        if self.verdict != "gain":
            return f"Not confirmed: on the held-out calls the gain over {before} could be chance."
        return f"Confirmed: on the held-out calls the choice beats {before}, within the budget."

    @property
    def warnings(self) -> list[str]:
        check = self.evidence
        return [
            *([check.warning] if check and not check.trusted else []),
            *CallStandards(self.region, self.held_out_calls).warnings,
            *self.tables.warnings,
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
        roles = {"static": STATIC, self.baseline.policy: self.baseline}
        roles |= {"current": self.current, "choice": self.choice}
        return {
            "region": self.region.settings.name,
            "budget": self.budget.moves,
            "empty_minutes_budget": self.budget.empty_minutes,
            "baseline": self.baseline.policy,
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
                **{role: _confirmed(each, held_out.scores[each]) for role, each in roles.items()},
                "versus_current": asdict(held_out.versus_current),
            },
            "warnings": self.warnings,
        }


def _figures(candidate: Candidate, score: Score) -> dict[str, Any]:
    fewer_late = score.gain.fewer_late
    return {
        "settings": candidate.settings,
        "on_time": score.on_time,
        "mean_response_s": score.mean_response_s,
        "moves_per_unit_day": score.moves_per_unit_day,
        "fewer_late": fewer_late and asdict(fewer_late),
        "weighted_late": score.weighted_late,
        "on_time_by_priority": score.on_time_by_priority,
        "empty_minutes_per_unit_day": score.empty_minutes_per_unit_day,
    }


def _confirmed(candidate: Candidate, score: Score) -> dict[str, Any]:
    return _figures(candidate, score) | {"targets": [asdict(each) for each in score.targets]}
