"""What the kernel solves. The decision is `x[level, site]`: how many units wait at each site.

    minimise  Σ_level weight · Σ_zone demand · Σ_rank rank_weight · (cost of the rank-th best unit)
              + Σ_link cost · (units that leave their site) + Σ_site opening cost

A level is a row of a compliance table, a period of the day, or a whole location plan. Every rule
has a name, in the user's words, for the message that says which rules cannot be met.

A fleet may have tiers, which differ in the zones that they may serve. `x` then has all the sites
for the first tier, all of them again for the second, and so on. `Bounds` and `Openings` are about
the tiers together, and have each site once.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_offline.solver.costs import Costs

ROW_TOLERANCE = 1e-9


def by_site(x: NDArray[Any], sites: int) -> NDArray[Any]:
    """Add up the tiers on the last axis."""
    return np.asarray(x.reshape(*x.shape[:-1], x.shape[-1] // sites, sites).sum(axis=-2))


@dataclass(frozen=True, eq=False)
class Bounds:
    """The fewest and most units at a site, of all tiers: one number for all, or [site]."""

    name: str
    lower: Ints | int = 0
    upper: Ints | int | None = None

    def allows(self, x: Ints) -> bool:
        return bool((x >= self.lower).all() and (self.upper is None or (x <= self.upper).all()))


@dataclass(frozen=True, eq=False)
class Rows:
    """lower ≤ matrix[row, site] · x ≤ upper. A side is one number for all, or [row]."""

    name: str
    matrix: Floats
    lower: Floats | float = -np.inf
    upper: Floats | float = np.inf

    @property
    def needs(self) -> Bools:
        """For each row that some unit must meet, the sites that could, as [row, site]."""
        return self.matrix[np.broadcast_to(self.lower, len(self.matrix)) > 0] > 0

    def hold(self, activity: Floats) -> Bools:
        """Whether all rows hold, for values of matrix · x given as [..., row]."""
        above = activity >= self.lower - ROW_TOLERANCE
        return np.asarray((above & (activity <= self.upper + ROW_TOLERANCE)).all(axis=-1))

    def allows(self, x: Ints) -> bool:
        return bool(self.hold(self.matrix @ x))


@dataclass(frozen=True, eq=False)
class Level:
    """A placement of exactly as many units as there are rank weights."""

    costs: Costs
    rank_weights: Floats
    """[rank]: the chance that a zone's first, second, … best unit answers. It must not rise."""
    weight: float = 1.0
    rules: tuple[Bounds | Rows, ...] = ()
    price: Floats | float = 0.0
    """[site]: a cost for each unit, never negative. The kernel uses it to price the links."""
    quota: Ints | None = None
    """[tier]: how many of the units are of each tier, if there are several."""

    def __post_init__(self) -> None:
        if (np.diff(self.rank_weights, append=0) > 1e-12).any():
            raise ValueError("the cuts are exact only for rank weights that do not rise")

    @property
    def units(self) -> int:
        return len(self.rank_weights)

    @cached_property
    def tail(self) -> Floats:
        """[n]: the weighted chance that a unit answers, but none of the best n."""
        return self.weight * np.append(np.cumsum(self.rank_weights[::-1])[::-1], 0)

    @cached_property
    def worst(self) -> float:
        """The excess if every zone were served from its worst site."""
        return float(self.tail[0] * self.costs.step.sum())

    @cached_property
    def tier_units(self) -> Ints:
        return np.array([self.units]) if self.quota is None else self.quota

    @cached_property
    def unanswered(self) -> Floats:
        """[zone]: the demand that falls to units which may not serve it. It costs nothing."""
        return self.costs.demand * self.tail[self.tier_units @ self.costs.serves]

    @cached_property
    def answered(self) -> float:
        """The weighted demand that a unit answers."""
        return float(self.tail[0] * self.costs.demand.sum() - self.unanswered.sum())

    @cached_property
    def site_bounds(self) -> tuple[Ints, Ints]:
        """The fewest and the most units of all tiers, as [site]."""
        lower = np.zeros(self.costs.sites // self.costs.tiers, int)
        upper = lower + self.units
        for rule in (rule for rule in self.rules if isinstance(rule, Bounds)):
            lower = np.maximum(lower, rule.lower)
            upper = upper if rule.upper is None else np.minimum(upper, rule.upper)
        return lower, upper

    @cached_property
    def lower(self) -> Ints:
        return np.outer(self.tier_units == self.units, self.site_bounds[0]).ravel()

    @cached_property
    def upper(self) -> Ints:
        return np.minimum.outer(self.tier_units, self.site_bounds[1]).ravel()

    @cached_property
    def stated_rows(self) -> tuple[Rows, ...]:
        return tuple(rule for rule in self.rules if isinstance(rule, Rows))

    @cached_property
    def rows(self) -> tuple[Rows, ...]:
        """All that a linear program needs besides `lower`, `upper` and `tier_units`."""
        if self.costs.tiers == 1:
            return self.stated_rows
        lower, upper = np.array(self.site_bounds, float)
        binds = (lower > 0) | ((upper > 0) & (upper < self.units))
        together = np.tile(np.eye(len(binds))[binds], self.costs.tiers)
        return *self.stated_rows, Rows("", together, lower[binds], upper[binds])

    def excess(self, x: Ints) -> float:
        return self.costs.excess(x, self.tail) + float((self.price * x).sum())

    def allows(self, x: Ints) -> bool:
        (lower, upper), tiers = self.site_bounds, x.reshape(self.costs.tiers, -1)
        within = (lower <= (total := tiers.sum(axis=0))).all() and (total <= upper).all()
        complete = x.min() >= 0 and (tiers.sum(axis=1) == self.tier_units).all()
        return bool(within and complete and all(rows.allows(x) for rows in self.stated_rows))

    def broken(self, x: Ints) -> list[str]:
        total = by_site(x, len(x) // self.costs.tiers)
        return [r.name for r in self.rules if not r.allows(x if isinstance(r, Rows) else total)]


@dataclass(frozen=True, eq=False)
class Link:
    """A limit or a price on the units of level `first` whose site level `second` gives up."""

    first: int
    second: int
    limit: float = np.inf
    cost: float = 0.0
    name: str = "the limit on changes"
    among: Bools | bool = True  # [site]: where it counts

    def given_up(self, x: Ints) -> int:
        return int((np.maximum(x[self.first] - x[self.second], 0) * self.among).sum())


@dataclass(frozen=True, eq=False)
class Openings:
    """A site is open if any level uses it."""

    cost: Floats  # [site]
    limit: float = np.inf
    fixed: Bools | None = None  # [site]: open and paid for, even if it stays empty
    name: str = "the limit on open sites"

    def open(self, x: Ints) -> Bools:
        used = by_site(x.sum(axis=0), len(self.cost)) > 0
        return used if self.fixed is None else used | self.fixed


@dataclass(frozen=True, eq=False)
class PlacementProblem:
    levels: tuple[Level, ...]
    links: tuple[Link, ...] = ()
    openings: Openings | None = None
    gap_unit: float | None = None
    """What the gap is a share of. By default the excess: the cost that a placement can change."""

    @property
    def sites(self) -> int:
        return self.levels[0].costs.sites

    @property
    def tiers(self) -> int:
        return self.levels[0].costs.tiers

    @cached_property
    def waived(self) -> float:
        """What `Costs` charges for units that may not serve. The objective leaves it out."""
        return float(sum(level.unanswered @ level.costs.worst for level in self.levels))

    @cached_property
    def sunk(self) -> float:
        """The part of the excess that those units make, which no placement can change."""
        return self.waived - float(sum(k.unanswered @ k.costs.best for k in self.levels))

    @cached_property
    def bounds(self) -> Ints:
        """The fewest and the most units, as [2, level, site]."""
        return np.array([[level.lower, level.upper] for level in self.levels]).swapaxes(0, 1)

    @cached_property
    def floor(self) -> float:
        """The cost, less the excess."""
        return (
            float(sum(level.tail[0] * level.costs.nearest for level in self.levels)) - self.waived
        )

    @cached_property
    def worst(self) -> float:
        return sum(level.worst for level in self.levels)

    def excess(self, x: Ints) -> float:
        total = sum(level.excess(own) for level, own in zip(self.levels, x, strict=True))
        total += sum(link.cost * link.given_up(x) for link in self.links if link.cost)
        if self.openings:
            total += float(self.openings.cost[self.openings.open(x)].sum())
        return total

    def cost(self, x: Ints) -> float:
        return self.floor + self.excess(x)

    def allows(self, x: Ints) -> bool:
        return (
            all(level.allows(own) for level, own in zip(self.levels, x, strict=True))
            and all(link.given_up(x) <= link.limit for link in self.links)
            and (not self.openings or self.openings.open(x).sum() <= self.openings.limit)
        )

    def broken(self, x: Ints) -> list[str]:
        """The names of the rules on sites that `x` breaks."""
        pairs = zip(self.levels, x, strict=True)
        names = [name for level, own in pairs for name in level.broken(own)]
        if self.openings and self.openings.open(x).sum() > self.openings.limit:
            names.insert(0, self.openings.name)
        return list(dict.fromkeys(names))

    def part(self, levels: range) -> "PlacementProblem":
        """Some consecutive levels, without their links to the others."""
        links = tuple(
            replace(link, first=link.first - levels.start, second=link.second - levels.start)
            for link in self.links
            if link.first in levels and link.second in levels
        )
        return replace(self, levels=self.levels[levels.start : levels.stop], links=links)
