"""How a user's own table or plan compares with the optimal one. `evaluate` writes it."""

from typing import Literal

from pydantic import Field

from moveup_contracts.tables import Stored


class Scores(Stored):
    objective: float
    """For a table that of `table.model`, and for a plan that of time-dependent MEXCLP."""
    expected_coverage: float
    mean_response_s: float


class Deployment(Scores):
    """One period's table or plan. A plan has only homes."""

    levels: list[list[str]]
    homes: list[str]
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
