"""A location plan: where to open sites and base units. `locate` writes it."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import Stored, Tier, as_html, unless_empty
from moveup_contracts.text_table import TextTable


class PlanPeriod(Stored):
    name: str
    sites: dict[str, Annotated[int, Field(ge=0, le=MAX_UNITS)]]
    """The units at each site that has any."""
    tiers: list[Tier] = unless_empty(list)
    """For a fleet of several tiers, the homes of each."""
    expected_coverage: float | None = None

    @model_validator(mode="after")
    def _tiers_add_up(self) -> Self:
        if self.tiers and Counter(s for t in self.tiers for s in t.homes) != Counter(self.homes):
            raise ValueError("the tiers' homes do not add up to the units in `sites`")
        return self

    @property
    def homes(self) -> list[str]:
        return [site for site, units in self.sites.items() for _ in range(units)]


class Plan(Stored):
    """A plan that a person wrote has nothing but its periods."""

    format: Literal[1, 2] = 1
    """2 if there are tiers."""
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

    @model_validator(mode="after")
    def _oldest_format(self) -> Self:
        self.__dict__["format"] = 1 + any(period.tiers for period in self.periods)
        return self

    @property
    def columns(self) -> dict[str, Counter[str]]:
        """The units by site, under a title for each period and tier."""
        return {
            f"{period.name * (len(self.periods) > 1)} {name}".strip() or "Units": Counter(homes)
            for period in self.periods
            for name, homes in [(t.name, t.homes) for t in period.tiers] or [("", period.homes)]
        }

    def _repr_html_(self) -> str:
        sites = self.open_sites or dict.fromkeys(s for p in self.periods for s in p.sites)
        columns = self.columns
        rows = [[site, *(str(own.get(site, "")) for own in columns.values())] for site in sites]
        figures = {"objective": self.objective, "gap": self.gap, **self.figures}
        stated = [[key, f"{value:z.6g}"] for key, value in figures.items() if value is not None]
        title = ", ".join(filter(None, [self.region, self.model, self.status]))
        tables = (
            TextTable(title, ["Site", *columns], rows),
            TextTable("", ["Figure", "Value"], stated),
        )
        return as_html(tables, self.warnings)
