"""How a user's own table or plan compares with the optimal one. `evaluate` writes it."""

from typing import Literal

from pydantic import Field

from moveup_contracts.tables import Stored, Tier, as_html, unless_empty
from moveup_contracts.text_table import TextTable


class Scores(Stored):
    objective: float
    """For a table that of `table.model`, and for a plan that of time-dependent MEXCLP."""
    expected_coverage: float
    mean_response_s: float
    coverage_by_priority: dict[str, float] = unless_empty(dict)


class Deployment(Scores):
    """One period's table or plan. A plan has only homes."""

    levels: list[list[str]]
    homes: list[str]
    tiers: list[Tier] = unless_empty(list)
    level_coverage: list[float]
    """The expected coverage of each level."""


class PeriodEvaluation(Stored):
    name: str
    given: Deployment
    optimal: Deployment


class Evaluation(Scores):
    """Its own scores are those of what the user gave, over the week."""

    format: Literal[1] = 1
    region: str
    kind: Literal["table", "plan"]
    optimal: Scores
    gain: Scores
    """How much better the optimal one is. Above 0 is better, whichever way a score runs."""
    gap: float
    status: str
    """With `gap`: how near to optimal the optimal one is proven to be."""
    periods: list[PeriodEvaluation]
    warnings: list[str] = Field(default_factory=list)

    @property
    def summary(self) -> TextTable:
        def shares(title: str, given: float, best: float) -> list[str]:
            return [title, f"{given:.2%}", f"{best:.2%}", f"{100 * (best - given):z.2f} points"]

        each, theirs = (self, self.optimal, self.gain), self.optimal.coverage_by_priority
        rows = [
            shares("Expected coverage", self.expected_coverage, self.optimal.expected_coverage),
            *(
                shares(f"  priority {p}", own, theirs[p])
                for p, own in self.coverage_by_priority.items()
            ),
            ["Mean response", *(f"{own.mean_response_s:z.0f} s" for own in each)],
            ["Objective", *(f"{own.objective:z.6g}" for own in each)],
        ]
        optimal = "Best found" if self.status == "time_limit" else "Optimal"
        return TextTable(self.region, ["", f"Your {self.kind}", optimal, "Gain"], rows)

    def _repr_html_(self) -> str:
        return as_html([self.summary], self.warnings)
