"""The location set covering problem (Toregas et al. 1971): the fewest sites that reach every zone.

    minimise  Σ_j f_j x_j   subject to   Σ_j a_ij x_j ≥ 1

x_j is 1 if site j is open, and a_ij is 1 within reach. A zone has a row for each priority, unless
no site reaches it. f_j is the site's opening cost, or 1 in a region that states none.
Both solvers give HiGHS this formulation.
"""

from dataclasses import replace

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_offline.models.site_rules import limits_of, opening_costs, within_reach
from moveup_offline.models.stations import Stations
from moveup_offline.solver.feasibility import fewest_units
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import PlacementProblem, Rows
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.swaps import improve


def lscp(region: Region, method: Method) -> Plan:
    """Of the cheapest sets of sites it prefers one with short responses."""
    stations, cost, limits = Stations(region), opening_costs(region), limits_of(region)
    if not stations.responses.reach.any():
        raise InputError("no site reaches any zone within response.threshold_s")
    # A fixed site is like a zone that only it reaches. Only such a row can be impossible.
    needs = np.hstack([*stations.responses.reach, np.diag(stations.fixed)])
    rows, cost = (
        within_reach("a unit at each of locate.fixed_sites", needs),
        cost + (not cost.any()),
    )
    cheapest = fewest_units(rows, stations.usable.astype(int), limits, method.export, cost)
    x = cheapest.x.copy()
    for site in np.flatnonzero(x[0] & (cost == 0)):  # a free site is open only if it is needed
        x[0, site] = not rows.allows(x[0] * (np.arange(len(cost)) != site))
    count, locate = int(x.sum()), region.settings.locate
    (level,) = stations.problem(count, stations.times, cover_all=True).levels
    as_cheap = Rows("the least cost", cost[None] / cost.max(), upper=cost @ x[0] / cost.max())
    problem = PlacementProblem((replace(level, rules=(*level.rules, as_cheap)),))
    x = improve(problem, x, Clock(locate.time_limit_s))
    plan = stations.plan("lscp", replace(cheapest, x=x, objective=float(cost @ x[0])))
    if count > (locate.max_sites or count):
        plan.warnings.append(f"reaching every zone takes {count} sites: more than locate.max_sites")
    return plan
