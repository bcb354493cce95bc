"""Dynamic MEXCLP: a freed unit goes where it adds most expected coverage, and nobody else moves.

With n(z) of the other free units posted within reach of zone z, a site s is worth
Σ_z demand(z) · (1 − p) · p^n(z), over the zones that s reaches.
"""

from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policies.static import StaticPolicy
from moveup_service.engine.policy import Postings, Situation


class DmexclpPolicy(StaticPolicy):
    def plan(self, situation: Situation) -> Postings:
        sites = list(situation.sites)
        for unit, site in enumerate(sites):
            if site == NOWHERE:
                added = situation.schedule.map.added_coverage(sites)
                sites[unit] = situation.best_open(unit, sites, added)
        return Postings(sites, "coverage")
