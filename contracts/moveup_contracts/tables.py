"""Compliance tables and home sites: what `build` writes and the engine follows."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from moveup_contracts.arrays import Bools
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.notes import note
from moveup_contracts.policies import BASELINE, POLICIES
from moveup_contracts.region import Region
from moveup_contracts.settings.priorities import folded
from moveup_contracts.text_table import TextTable, paragraph

OTHER = "other"
"""What a table calls units of no known class, where they are a tier by themselves."""


def as_html(tables: Iterable[TextTable], warnings: Iterable[str]) -> str:
    """How a result shows in a notebook."""
    return "".join(
        [*(each.html() for each in tables), *(paragraph(f"Warning: {w}") for w in warnings)]
    )


def _tallied(sites: Iterable[str]) -> str:
    return ", ".join(site + f" ×{n}" * (n > 1) for site, n in Counter(sites).items())


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


def unless_empty(empty: Callable[[], Any]) -> Any:
    """A field of format 2, which a document that has no use for it leaves out."""
    return Field(default_factory=empty, exclude_if=lambda value: not value)


class Posts(Stored):
    levels: list[list[str]]
    """`levels[0]` holds the site for one free unit. A site stands once for each of its units."""
    homes: list[str]

    @model_validator(mode="after")
    def _a_site_per_unit(self) -> Self:
        for free, sites in enumerate(self.levels, start=1):
            if len(sites) != free:
                raise ValueError(f"level {free} lists {len(sites)} sites, and needs {free}")
        return self

    def level(self, free: int) -> list[str]:
        """Past the last level, it has fewer sites than units."""
        return self.levels[min(free, len(self.levels)) - 1] if free and self.levels else []


class Tier(Posts):
    """Where some classes wait. Its levels count their free units, whatever other tiers have."""

    classes: list[str]

    @property
    def name(self) -> str:
        return "/".join(self.classes)


class _OfPeriod(Stored):
    period: str


class Table(Posts, _OfPeriod):  # this order writes `period` first, as stored digests expect
    """One period's plan. Where it has tiers, its own levels and homes are theirs together."""

    tiers: list[Tier] = unless_empty(list)
    """The most capable first."""
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str | None = None
    """Why the solver stopped. A table that a person wrote has none."""
    seconds: float | None = None
    expected_coverage: float | None = None
    coverage_by_priority: dict[str, float] = unless_empty(dict)

    @classmethod
    def of_tiers(cls, period: str, tiers: Sequence[Tier], threshold: int | None = None) -> "Table":
        """Its own levels are for free units in the fleet's proportions."""
        sizes = [max(len(tier.levels), len(tier.homes)) for tier in tiers]
        steps = sorted(((n + 0.5) / size, t) for t, size in enumerate(sizes) for n in range(size))
        short = [len(tier.levels) for tier in tiers if len(tier.levels) < len(tier.homes)]
        free, levels = [0] * len(tiers), []
        for _, step in steps[:threshold][: min(short, default=None)]:
            free[step] += 1
            levels.append([s for tier, n in zip(tiers, free, strict=True) for s in tier.level(n)])
        homes, named = [site for tier in tiers for site in tier.homes], len(tiers) > 1
        return cls(period=period, levels=levels, homes=homes, tiers=list(tiers) if named else [])

    @model_validator(mode="after")
    def _a_tier_per_class(self) -> Self:
        names = Counter(folded(name) for tier in self.tiers for name in tier.classes)
        for name in (name for name, count in names.items() if count > 1):
            raise ValueError(f"the class {name!r} is in two tiers")
        return self

    @property
    def split(self) -> tuple[Tier, ...]:
        """The tiers. A table without any is one tier for every class."""
        whole = Tier.model_construct(classes=[], levels=self.levels, homes=self.homes)
        return tuple(self.tiers) or (whole,)

    @property
    def threshold(self) -> int | None:
        """A table that stops short of the fleet was built for that many free units."""
        return len(self.levels) if len(self.levels) < len(self.homes) else None

    def tier_of(self, unit_class: str | None) -> int:
        """An index into `split`. A class that no tier names goes with the last."""
        for index, tier in enumerate(self.tiers):
            if folded(unit_class or "") in map(folded, tier.classes):
                return index
        return max(len(self.tiers) - 1, 0)

    def places(self, free: Mapping[str, int]) -> dict[str, list[str]]:
        """For the free units by class, the sites by tier's name."""
        counts = Counter[int]()
        for unit_class, units in free.items():
            counts[self.tier_of(unit_class)] += units
        return {tier.name: tier.level(counts[index]) for index, tier in enumerate(self.split)}

    @property
    def homes_by_tier(self) -> dict[str, list[str]]:
        return {tier.name: tier.homes for tier in self.split}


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

    format: Literal[1, 2] = 1
    """2 if there are tiers or closed sites, which a reader of format 1 would overlook."""
    region: str = ""
    tables: list[Table]
    closed_sites: list[str] = unless_empty(list)
    """Those that the plan behind the tables does not open. No policy may use them."""
    rota: Rota | None = None
    lookahead: Lookahead | None = None
    warnings: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _oldest_format(self) -> Self:
        self.__dict__["format"] = 1 + any([self.closed_sites, *(t.tiers for t in self.tables)])
        return self

    def usable_sites(self, region: Region) -> Bools:
        """As [site]: neither forbidden nor closed, and with room for a unit."""
        barred = {*self.closed_sites, *region.settings.table.forbidden_sites}
        return np.array([s not in barred for s in region.sites.ids]) & (region.sites.capacity > 0)

    def note_missing_tiers(self, region: Region) -> None:
        """Warn where it matters which class waits where, and no table says."""
        matters = any(
            period.class_units[~priority.may_take].any()
            for period in region.periods
            for priority in region.priorities
        )
        if matters and not any(table.tiers for table in self.tables):
            note(
                "the tables do not say which class waits where, so any class fills any place; "
                "`moveup build` makes ones that do"
            )

    def note_ignored_rota(self, region: Region, policies: Iterable[str]) -> None:
        """Warn of the policies under which units do not wait at the rota's homes."""
        stops = region.settings.policy.threshold is not None or any(
            table.threshold is not None for table in self.tables
        )
        for name in policies if self.rota else ():
            if POLICIES[name].follows_table and stops:
                note(f"the policy {name} follows the rota only above its threshold")
            elif name not in (BASELINE, region.baseline):
                note(f"the policy {name} does not follow the rota; {BASELINE} does")

    def _repr_html_(self) -> str:
        parts = []
        for table in self.tables:
            tiers, most = table.split, max(len(tier.levels) for tier in table.split)
            rows = [
                [str(free), *(_tallied(t.level(free)) * (free <= len(t.levels)) for t in tiers)]
                for free in range(1, most + 1)
            ]
            rows.append(["Homes", *(_tallied(tier.homes) for tier in tiers)])
            caption = ", ".join(filter(None, [self.region, table.period * (len(self.tables) > 1)]))
            if table.expected_coverage is not None:
                caption += f": expected coverage {table.expected_coverage:.2%}, {table.status}"
            header = ["Free", *(tier.name or "Sites" for tier in tiers)]
            parts.append(TextTable(caption, header, rows, "r" + "l" * len(tiers)))
        return as_html(parts, self.warnings)

    def of(self, period: str) -> Table:
        for table in self.tables:
            if table.period == period:
                return table
        raise InputError(unknown("period", period, [table.period for table in self.tables]))

    def require_fit(self, region: Region) -> None:
        """Refuse tables that lack a period, name an unknown site or overfill one."""
        for period in region.periods:
            if period.name not in (table.period for table in self.tables):
                raise InputError(f"the tables have no period {period.name!r}; build them again")
        for table in self.tables:
            # Any class that is left over goes with the last tier.
            for tier in table.tiers[:-1]:
                if not any(region.classes[region.class_of(name)] for name in tier.classes):
                    cause = unknown("class", tier.name, region.classes[:-1])
                    raise InputError(f"period {table.period!r}: {cause}")
            _require_sites(region, table.homes, f"period {table.period!r}, homes")
            for tier in table.split:
                where = f"period {table.period!r}, {tier.name}".rstrip(", ")
                _require_sites(region, tier.homes, f"{where}, homes")
                for sites in tier.levels:
                    _require_sites(region, sites, f"{where}, level {len(sites)}")
        for homes in self.rota.homes if self.rota else ():
            _require_sites(region, homes, "rota")


def _require_sites(region: Region, ids: Sequence[str], where: str) -> None:
    sites = region.sites
    for site, units in Counter(ids).items():
        if site not in sites.index:
            raise InputError(f"{where}: {unknown('site', site, sites.ids)}")
        if units > (capacity := sites.capacity[sites.index[site]]):
            raise InputError(f"{where}: {units} units at site {site!r}, which holds {capacity}")
