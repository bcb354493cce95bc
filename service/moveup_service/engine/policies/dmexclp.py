"""Dynamic MEXCLP: a freed unit goes where it adds most expected coverage, and nobody else moves.

With n(z) of the other free units posted within reach of zone z, a site s is worth
Σ_z demand(z) · (1 − p) · p^n(z), over the zones that s reaches. With priorities, each counts by its
weight, and only for the units that may take it.
"""

from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policies.static import StaticPolicy
from moveup_service.engine.policy import Postings, Situation


class DmexclpPolicy(StaticPolicy):
    def plan(self, situation: Situation) -> Postings:
        sites = list(situation.sites)
        for unit, site in enumerate(sites):
            if site == NOWHERE:
                sites[unit] = situation.most_covering(unit, sites)
        return Postings(sites, "coverage")
