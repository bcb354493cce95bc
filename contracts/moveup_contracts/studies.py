"""What the fairness model and the comparison of models find."""

from collections import Counter
from typing import Literal

from pydantic import Field

from moveup_contracts.plans import Plan
from moveup_contracts.tables import Rota, Stored


class Welfare(Stored):
    """Three means of the zones' utilities, over the zones that some site reaches in time."""

    bernoulli_nash: float
    """Geometric, by demand: fairness."""
    utilitarian: float
    """Arithmetic, by demand: efficiency."""
    egalitarian: float
    """The least."""


class Configuration(Stored):
    """A home site for every unit."""

    sites: dict[str, int]
    welfare: Welfare
    utilities: dict[str, float]
    """For each zone that some site reaches, the mean of `fair.utility` over its calls."""


class Mix(Stored):
    shares: list[float]
    """Of the time, for each configuration."""
    welfare: Welfare


class FairPlan(Plan):
    """Its `periods` hold the configuration with the largest Bernoulli-Nash share."""

    utility: str = "coverage"
    configurations: list[Configuration]
    bernoulli_nash: Mix
    utilitarian: Mix
    egalitarian: Mix
    front: list[Mix]
    """From the fairest mix to the most efficient one."""
    rota: Rota
    rota_welfare: Welfare
    """From a replay of the rota itself, with the drives at each changeover."""

    @property
    def columns(self) -> dict[str, Counter[str]]:
        """The units by site, for each configuration that has a share of the time."""
        pairs = enumerate(
            zip(self.configurations, self.bernoulli_nash.shares, strict=True), start=1
        )
        return {f"#{n}: {share:.1%}": Counter(own.sites) for n, (own, share) in pairs if share}


class Indicator(Stored):
    mean: float
    cv: float
    """The standard deviation between scenarios, as a share of the mean."""


class ReplayedPlan(Stored):
    """With the region's fleet at the best homes among a plan's sites, and no other moves."""

    on_time: float
    mean_response_s: float


class Contender(Stored):
    """One model's plan for one number of sites."""

    model: str
    sites: int
    open_sites: list[str]
    objective: float
    gap: float
    status: str
    indicators: dict[str, Indicator]
    """`response_s`, `quality`, `survival` and `coverage`."""
    efficiency: float
    """From data envelopment analysis. 1 means that no plan gets more out of each site."""
    weighted_outputs: dict[str, float]
    """Each indicator's part of the efficiency."""
    replayed: ReplayedPlan | None = None


class ModelComparison(Stored):
    format: Literal[1] = 1
    region: str
    scenarios: int
    seed: int
    one_site_response_s: float
    """The efficiency analysis counts a response time by what it saves on this."""
    replayed_calls: int = 0
    plans: list[Contender]
    correlations: dict[str, dict[str, float | None]]
    """Between the indicators' means, over the plans. None where one does not vary."""
    warnings: list[str] = Field(default_factory=list)
