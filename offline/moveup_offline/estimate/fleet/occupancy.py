"""How often each site holds a free unit, in a fleet that is posted about the region.

A call goes to the nearest unit. So a drive from one site says that the site was filled, and that
every nearer one was empty. The drive's time says which site that probably was. The two are fitted
in turn, by expectation-maximisation, for each number of free units.
"""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Floats, Ints

_SMOOTHING = 1.0  # levels
_PRIOR_CALLS = 2
_MOST = 0.97


@dataclass(frozen=True, eq=False)
class Sightings:
    """Drives of units that had had time to reach their post. Arrays are [drive]."""

    nearest: Ints  # [drive, rank], the sites from the nearest on
    level: Ints  # the posted units that were free
    allowed: Floats  # the share of them that the call could have had

    def origins(self, filled: Floats, likelihood: Floats) -> Floats:
        """The chance that each drive began at each [drive, rank], for `filled[level, site]`."""
        there = filled[self.level[:, None], self.nearest] * self.allowed[:, None]
        none_nearer = np.cumprod(1 - there, axis=1) / (1 - there)
        chance = (there * none_nearer + 1e-6) * np.take_along_axis(likelihood, self.nearest, 1)
        return chance / chance.sum(axis=1, keepdims=True)

    def even(self) -> Floats:
        levels, sites = np.arange(self.level.max(initial=1) + 1), self.nearest.shape[1]
        return np.outer(np.minimum(np.maximum(levels, 1) / sites, 0.8), np.ones(sites))

    def filled(self, origins: Floats) -> Floats:
        """As [level, site]: the times that a site answered, over those that it could have."""
        prior = self.even()
        could = np.cumsum(origins[:, ::-1], axis=1)[:, ::-1] * self.allowed[:, None]
        cell, levels = (
            (self.level[:, None] * prior.shape[1] + self.nearest).ravel(),
            np.arange(len(prior)),
        )
        width = _SMOOTHING * np.maximum(levels / 6, 0.5)[:, None]
        near = np.exp(-(((levels[:, None] - levels) / width) ** 2) / 2)
        did, could = (
            near @ np.bincount(cell, each.ravel(), prior.size).reshape(prior.shape)
            for each in (origins, could)
        )
        filled = np.minimum((did + _PRIOR_CALLS * prior) / (could + _PRIOR_CALLS), _MOST)
        return filled * np.minimum(np.maximum(levels, 1) / filled.sum(axis=1), 1)[:, None]
