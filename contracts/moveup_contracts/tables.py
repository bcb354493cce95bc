"""Compliance tables and home sites: what `build` writes and the engine follows."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.region import Region


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Table(Stored):
    """One period's plan."""

    period: str
    levels: list[list[str]]
    """`levels[0]` holds the site for one free unit. A site stands once for each of its units."""
    homes: list[str]
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str | None = None
    """Why the solver stopped. A table that a person wrote has none."""
    seconds: float | None = None
    expected_coverage: float | None = None

    @model_validator(mode="after")
    def _a_site_per_unit(self) -> Self:
        for free, sites in enumerate(self.levels, start=1):
            if len(sites) != free:
                raise ValueError(f"level {free} lists {len(sites)} sites, and needs {free}")
        return self


class Rota(Stored):
    """Sets of home sites that take turns. It replaces the homes of every period."""

    start: AwareDatetime
    turn_s: Annotated[float, Field(ge=60)]
    homes: list[list[str]]
    turns: Annotated[list[int], Field(min_length=1)]
    """For each turn, an index into `homes`. After the last turn the first comes again."""

    @model_validator(mode="after")
    def _turns_name_homes(self) -> Self:
        if not all(0 <= turn < len(self.homes) for turn in self.turns):
            raise ValueError("a turn names a set of homes that the rota does not have")
        return self

    def at(self, time_s: float) -> tuple[list[str], float]:
        """The home sites at an epoch time, and when their turn ends."""
        start_s = self.start.timestamp()
        turn = int((time_s - start_s) // self.turn_s)
        return self.homes[self.turns[turn % len(self.turns)]], start_s + (turn + 1) * self.turn_s


class Tables(Stored):
    """A table for each period of a region."""

    format: Literal[1] = 1
    region: str = ""
    tables: list[Table]
    rota: Rota | None = None
    lookahead: Lookahead | None = None
    warnings: list[str] = Field(default_factory=list)

    def of(self, period: str) -> Table:
        return next(table for table in self.tables if table.period == period)

    def require_fit(self, region: Region) -> None:
        """Refuse tables that lack a period, name an unknown site or overfill one."""
        for period in region.periods:
            if period.name not in (table.period for table in self.tables):
                raise InputError(f"the tables have no period {period.name!r}; build them again")
        for table in self.tables:
            _require_sites(region, table.homes, f"period {table.period!r}, homes")
            for sites in table.levels:
                _require_sites(region, sites, f"period {table.period!r}, level {len(sites)}")
        for homes in self.rota.homes if self.rota else ():
            _require_sites(region, homes, "rota")


def _require_sites(region: Region, ids: Sequence[str], where: str) -> None:
    sites = region.sites
    for site, units in Counter(ids).items():
        if site not in sites.index:
            raise InputError(f"{where}: {unknown('site', site, sites.ids)}")
        if units > (capacity := sites.capacity[sites.index[site]]):
            raise InputError(f"{where}: {units} units at site {site!r}, which holds {capacity}")
