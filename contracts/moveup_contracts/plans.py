"""A location plan: where to open sites and base units. `locate` writes it."""

from typing import Annotated, Literal

from pydantic import Field

from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Stored


class PlanPeriod(Stored):
    name: str
    sites: dict[str, Annotated[int, Field(ge=0, le=MAX_UNITS)]]
    """The units at each site that has any."""
    expected_coverage: float | None = None

    @property
    def homes(self) -> list[str]:
        return [site for site, units in self.sites.items() for _ in range(units)]


class Plan(Stored):
    """A plan that a person wrote has nothing but its periods."""

    format: Literal[1] = 1
    region: str = ""
    model: str | None = None
    objective: float | None = None
    """As the model's paper defines it, with demand summing to 1."""
    bound: float | None = None
    """No plan has a better objective."""
    gap: float | None = None
    status: str | None = None
    seconds: float | None = None
    periods: list[PlanPeriod]
    open_sites: list[str] = Field(default_factory=list)
    figures: dict[str, float] = Field(default_factory=dict)
    """What else the model has to say, such as `expected_coverage` and `relocations`."""
    ignoring_time: "Plan | None" = None
    """The best plan for the week's average inputs, scored on the real ones."""
    warnings: list[str] = Field(default_factory=list)
