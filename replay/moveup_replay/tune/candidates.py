"""The settings that a search tries."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, product
from typing import Any

import numpy as np

from moveup_contracts.policies import BASELINE, POLICIES, PolicyKind
from moveup_contracts.region import Region

_PENALTIES = ("coverage", "time", "lateness")
_ASSIGNMENTS = ("mwbm", "lbap")
_THRESHOLDS, _NEARBY_THRESHOLDS = 6, 4
_BUDGET_FACTORS = (1 / 3, 2 / 3, 1, 2, 3)
"""Those above 1 are never chosen. They show what more moves would buy."""
_DRIVING_FACTORS = (1.1, 1.25, 1.5)
"""On the baseline's empty minutes."""
MAX_BUDGET, _DAY_MINUTES = 100, 1_440
_GAP = 0.01
"""For a penalty in seconds. Proving more takes minutes a table, and seldom changes it."""


@dataclass(frozen=True)
class Candidate:
    """None leaves a setting as the region has it."""

    policy: str
    threshold: int | None = None
    assignment: str | None = None
    penalty: str | dict[str, float] | None = field(default=None, hash=False)
    moves_per_day: float | None = None
    gap: float | None = None
    empty_minutes: float | None = None

    @property
    def kind(self) -> PolicyKind:
        return POLICIES[self.policy]

    @property
    def settings(self) -> dict[str, Any]:
        """By dotted key."""
        settings = {
            "policy.name": self.policy,
            "policy.threshold": self.threshold,
            "policy.assignment": self.assignment,
            "policy.moves_per_day": self.moves_per_day,
            "policy.empty_minutes_per_day": self.empty_minutes,
            "table.penalty": self.penalty,
            "table.gap": self.gap,
        }
        return {key: value for key, value in settings.items() if value is not None}

    @property
    def for_building(self) -> "Candidate":
        """Only what its tables depend on."""
        return Candidate(BASELINE, self.threshold, penalty=self.penalty, gap=self.gap)

    def __str__(self) -> str:
        if self.kind.fitted:
            minutes = f", {self.empty_minutes:g} empty minutes" if self.empty_minutes else ""
            return f"{self.policy}, budget {self.moves_per_day:g}{minutes}"
        if not self.kind.follows_table:
            return self.policy
        when = "always" if self.threshold is None else f"K = {self.threshold}"
        penalty = self.penalty if isinstance(self.penalty, str) else "mixed penalty"
        return f"{self.policy}, {when}, {self.assignment}, {penalty}"


STATIC = Candidate(BASELINE)


def baselines(region: Region) -> list[Candidate]:
    """The one that gains are stated against, and then home sites if that is another."""
    return list(dict.fromkeys([Candidate(region.baseline), STATIC]))


def current(region: Region) -> Candidate:
    """The region's own settings."""
    policy, penalty = region.settings.policy, region.settings.table.penalty
    if policy.kind.follows_table:
        return Candidate(policy.name, policy.threshold, policy.assignment, penalty)
    budget = policy.moves_per_day if policy.kind.fitted else None
    return Candidate(policy.name, moves_per_day=budget)


def grid(region: Region, policies: Collection[str], budget: float) -> list[Candidate]:
    """The first round: the baselines, the region's own settings, and a spread for each policy."""
    spread = (_tries(region, name, budget) for name in POLICIES if name in policies)
    return list(dict.fromkeys([*baselines(region), current(region), *chain(*spread)]))


def _tries(region: Region, policy: str, budget: float) -> Iterator[Candidate]:
    if POLICIES[policy].follows_table:
        table = region.settings.table
        # MECRP knows only coverage, whatever the penalty.
        penalties = [table.penalty, *(() if table.model == "mecrp" else _PENALTIES)]
        for threshold, assignment, penalty in product(_thresholds(region), _ASSIGNMENTS, penalties):
            loose = penalty not in (table.penalty, "coverage") and table.gap < _GAP
            yield Candidate(policy, threshold, assignment, penalty, gap=_GAP if loose else None)
    elif POLICIES[policy].fitted:
        for factor in _BUDGET_FACTORS:
            moves = budget if factor == 1 else round(budget * factor, 2)
            yield Candidate(policy, moves_per_day=min(moves, MAX_BUDGET))
    else:
        yield Candidate(policy)


def thrifty(policies: Collection[str], budget: float, empty_minutes: float) -> list[Candidate]:
    """Those that can keep to a budget of driving, at a little more than the baseline's."""
    limits = {min(round(empty_minutes * factor), _DAY_MINUTES) for factor in _DRIVING_FACTORS}
    return [
        Candidate(name, moves_per_day=budget, empty_minutes=limit)
        for name, limit in product(policies, sorted(limits - {0}))
        if POLICIES[name].fitted
    ]


def nearby(region: Region, table: Candidate) -> list[Candidate]:
    """The second round: thresholds that the grid passed over, on either side of this one."""
    own, tried = table.threshold or region.units, _spread(0, region.units, _THRESHOLDS)
    below = max(each for each in [0, *tried] if each < own)
    above = min((each for each in tried if each > own), default=own)
    steps = _NEARBY_THRESHOLDS // 2 + 1
    between = {*_spread(below, own, steps), *_spread(own, above, steps)} - {below, own, above}
    return [replace(table, threshold=threshold) for threshold in sorted(between)]


def _thresholds(region: Region) -> list[int | None]:
    *some, fleet = _spread(0, region.units, _THRESHOLDS)
    # TOML cannot unset a threshold that the region has, but one as large as the fleet never binds.
    return [*some, None if region.settings.policy.threshold is None else fleet]


def _spread(after: int, last: int, count: int) -> list[int]:
    """At most `count` whole numbers, evenly from just after one up to another."""
    return sorted({int(each) for each in np.linspace(after, last, count + 1).round()} - {after})
