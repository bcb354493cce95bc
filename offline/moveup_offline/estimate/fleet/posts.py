"""By which habit a fleet is posted about the region.

The posts rank by how often they are filled. Each habit that could go with them is then followed
through the export's own frees and dispatches, and the one that best foretells the drives is taken.
"""

from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.posting_habit import PostingHabit
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_offline.estimate.fleet.rules import allowed_shares
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.travel.origins import Origins, to_sites_s
from moveup_offline.estimate.worksheet import Worksheet

_SPELLS = 3_000
_USED = 0.2  # of the time, at some number of free units
_KEPT = (1, 2, 3, 5, 8)
_CLEARLY_BETTER = 0.5  # in log-likelihood, for the root of the drives


def enter_posts(
    sheet: Worksheet, region: Region, past: PastCalls, origins: Origins, freed_at: Ints
) -> None:
    trial, filled = _Trial(region, past, origins, freed_at), origins.filled[1:]
    how_often = np.bincount(trial.levels, minlength=len(filled) + 1)[1 : len(filled) + 1] + 1e-3
    order = np.argsort(-(how_often @ filled), kind="stable")
    common = how_often >= 0.05 * how_often.max()
    is_used = filled[common].max(axis=0) >= _USED
    ranked = [
        site
        for at, site in enumerate(order.tolist())
        if is_used[site] or at < np.median(trial.levels)
    ]
    by_level = [
        [site for site in np.argsort(-row, kind="stable").tolist() if site in ranked][:free]
        for free, row in enumerate(filled[: np.flatnonzero(common)[-1] + 1], start=1)
    ]
    best = _simplest_that_fits(trial, ranked, by_level)
    basis = f"it best explains {len(trial.levels):,} drives"
    posts = [[region.sites.ids[site] for site in row] for row in best.posts]
    sheet.measure("as_is.posts", posts, "the sites that were filled most often come first")
    sheet.measure("as_is.habit", "table" if best.keep_filled == MAX_UNITS else "posts", basis)
    if best.keep_filled < MAX_UNITS:
        sheet.measure("as_is.keep_filled", best.keep_filled, "likewise")
    sheet.measure("as_is.freed_to_nearest", best.freed_to_nearest, "likewise")


def _simplest_that_fits(
    trial: "_Trial", ranked: list[int], by_level: list[list[int]]
) -> PostingHabit:
    """More moves, and more posts to state, have to earn their place."""
    changes: list[dict[str, Any]] = [{"freed_to_nearest": True}]
    changes += ({"keep_filled": count} for count in _KEPT if count < len(ranked))
    changes += {"keep_filled": MAX_UNITS}, {"keep_filled": MAX_UNITS, "posts": by_level}
    best = PostingHabit([ranked], 0, False)
    score = trial.log_likelihood(best)
    for change in changes:
        other = replace(best, **change)
        margin = _CLEARLY_BETTER * np.sqrt(min(len(trial.levels), _SPELLS)) + 2 * len(other.posts)
        if (other_score := trial.log_likelihood(other)) > score + margin:
            best, score = other, other_score
    return best


class _Trial:
    def __init__(self, region: Region, past: PastCalls, origins: Origins, freed_at: Ints) -> None:
        assert past.activity
        spells, roamers = past.activity.spells, np.flatnonzero(~origins.has_home)
        drives = origins.drives.where(origins.guessed)
        self.levels = past.activity.free(past.dispatched_s[drives.call], roamers)
        self._to_sites_s = to_sites_s(region, origins.model)
        self._length = drives.from_sites
        self._likelihood = origins.model.likelihood(drives, drives.from_sites)
        self._allowed = np.minimum(
            allowed_shares(region, past, drives.call, roamers), 0.85
        ).tolist()
        self._luck = np.random.default_rng(0).random(len(drives)).tolist()
        own = np.flatnonzero(np.isin(spells.unit, roamers))
        own = own[np.argsort(spells.start_s[own])][-_SPELLS:]
        unit, end_s = spells.unit[own].tolist(), spells.end_s[own].tolist()
        ends = zip(drives.unit.tolist(), past.dispatched_s[drives.call].tolist(), strict=True)
        drive_at = {end: drive for drive, end in enumerate(ends)}
        node = np.append(freed_at, -1)[spells.after[own]].tolist()
        # Each is a time, whether the unit becomes free, the unit, and its node or else its drive.
        self._events = sorted(
            [
                (t, True, u, n)
                for t, u, n in zip(spells.start_s[own].tolist(), unit, node, strict=True)
            ]
            + [(t, False, u, drive_at.get((u, t), -1)) for t, u in zip(end_s, unit, strict=True)]
        )
        self._site_node = region.sites.node.tolist()

    def log_likelihood(self, habit: PostingHabit) -> float:
        units: list[int] = []
        sites: list[int] = []
        total, node = 0.0, -1

        def to_sites_s(unit: int) -> Floats:
            return self._to_sites_s[self._site_node[sites[unit]] if sites[unit] >= 0 else node]

        for _, becomes_free, unit, detail in self._events:
            if becomes_free:
                units, sites, node = [*units, unit], [*sites, -1], detail
            else:
                at = units.index(unit)
                if detail >= 0:
                    likelihood, went = self._foretold(detail, sites)
                    total += np.log(likelihood)
                    # Which unit is at which post is soon lost, so the drive says which is emptied.
                    sites[went] = sites[at]
                del units[at], sites[at]
            sites = habit.posted(sites, to_sites_s) if sites else sites
        return total

    def _foretold(self, drive: int, sites: list[int]) -> tuple[float, int]:
        """The likelihood of a drive's time, and a draw of the unit that made it."""
        length, likelihood = self._length[drive].tolist(), self._likelihood[drive].tolist()
        nearest = sorted(range(len(sites)), key=lambda unit: length[sites[unit]])
        prior = [(1 - self._allowed[drive]) ** rank for rank in range(len(sites))]
        sums = list(
            accumulate(p * likelihood[sites[u]] for p, u in zip(prior, nearest, strict=True))
        )
        return sums[-1] / sum(prior), nearest[bisect_left(sums, self._luck[drive] * sums[-1])]
