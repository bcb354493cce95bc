"""A fleet's tiers: the classes of unit that may take the same priorities."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.priorities import apportioned
from moveup_contracts.region import Period, Region
from moveup_contracts.tables import OTHER, Table, Tier
from moveup_offline.models.site_rules import counted, listed


class Tiers:
    """Those that are ever on duty, the most capable first. A plain fleet has one."""

    def __init__(self, region: Region) -> None:
        self._region = region
        may_take = np.array([each.may_take for each in region.priorities]).T  # [class, priority]
        on_duty = np.any([period.class_units for period in region.periods], axis=0)
        self.may_take = np.unique(may_take[on_duty], axis=0)[::-1]  # [tier, priority]
        self._members = (self.may_take[:, None] == may_take).all(axis=2)  # [tier, class]
        names = np.array(region.classes, object)
        self.classes = [[name for name in names[own] if name] or [OTHER] for own in self._members]

    def __len__(self) -> int:
        return len(self.may_take)

    def of(self, unit_class: str) -> int:
        """The last, for a class that is never on duty."""
        own = self._members[:, self._region.class_of(unit_class)]
        return int(own.argmax()) if own.any() else len(self) - 1

    def units(self, period: Period) -> Ints:
        """As [tier]. A period whose fleet was resized keeps its proportions."""
        units = self._members @ period.class_units
        return units if units.sum() == period.units else apportioned(period.units, 1.0 * units)

    def regrouped(self, given: Sequence[Tier]) -> list[Tier]:
        """A user's lists by class as one for each tier."""
        tiers = []
        for index, classes in enumerate(self.classes):
            own = [tier for tier in given if self.of("".join(tier.classes[:1])) == index]
            whole = Table.of_tiers("", own)
            tiers.append(Tier(classes=classes, levels=whole.levels, homes=whole.homes))
        return tiers

    def counted(self, sites: Sequence[Sequence[str]]) -> Ints:
        """The kernel's `x[tier × site]`, from each tier's sites."""
        return np.concatenate([counted(self._region, own) for own in sites])

    def homes(self, x: Ints) -> list[Tier]:
        pairs = zip(self.classes, x.reshape(len(self), -1), strict=True)
        return [Tier(classes=c, levels=[], homes=listed(self._region, own)) for c, own in pairs]


def free_mixes(units: Ints, busy_fraction: float) -> tuple[Ints, Floats]:
    """The free units of each tier as [level, tier], from none to all, and each level's chance.

    Each tier's number is binomial, and all are short of units at the same times: they stand at
    the same quantile. So one level follows another by one unit, however many tiers there are.
    """
    steps = list[tuple[float, ...]]()
    for tier, n in enumerate(units.tolist()):
        free = np.arange(n + 1)
        ways = gammaln(n + 1) - gammaln(free + 1) - gammaln(n - free + 1)
        logs = ways + xlog1py(free, -busy_fraction) + xlogy(n - free, busy_fraction)
        if len(units) == 1:  # exact, where a difference of sums would round
            return free[:, None], np.exp(logs)
        # Of fewer than 1, 2 … free units, and of at least so many. Logarithms keep both tails.
        fewer = np.logaddexp.accumulate(logs)[:-1]
        enough = np.logaddexp.accumulate(logs[::-1])[::-1][1:]
        steps += zip(fewer - enough, (free[1:] - 0.5) / n, [tier] * n, fewer, enough, strict=True)
    _, _, tiers, fewer, enough = np.array(sorted(steps)).T
    mixes = np.cumsum(np.append(-1, tiers)[:, None] == np.arange(len(units)), axis=0)
    below, above = np.r_[0, np.exp(fewer), 1], np.r_[1, np.exp(enough), 0]
    return mixes, np.maximum(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), 0)
