"""The location set covering problem (Toregas et al. 1971): the fewest sites that reach every zone.

    minimise  Σ_j x_j   subject to   Σ_j a_ij x_j ≥ 1

x_j is 1 if site j is open, and a_ij is `stations.covers`. A zone that no site reaches has no row.
"""

from dataclasses import replace

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_offline.models.siting import limits_of, within_reach
from moveup_offline.models.stations import Stations, printed
from moveup_offline.solver import (
    Bounds,
    Costs,
    Level,
    Method,
    Openings,
    PlacementProblem,
    Rows,
    Solution,
    busy_ranks,
    fewest_units,
)
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.swaps import improve


def lscp(stations: Stations, method: Method) -> Plan:
    """Of the smallest sets of sites it prefers one with short responses."""
    if not stations.covers.any():
        raise InputError("no site reaches any zone within response.threshold_s")
    # A fixed site is like a zone that only it reaches. Only such a row can be impossible.
    needs = np.hstack([stations.covers, np.diag(stations.fixed)])
    fewest = _fewest(stations, within_reach("a unit at each of locate.fixed_sites", needs), method)
    count, locate = round(fewest.objective), stations.region.settings.locate
    problem = stations.problem(count, stations.times, cover_all=True)
    x = improve(problem, np.minimum(fewest.x, 1), Clock(locate.time_limit_s))
    plan = stations.plan("lscp", replace(fewest, x=x))
    if count > (locate.max_sites or count):
        plan.warnings.append(f"reaching every zone takes {count} sites: more than locate.max_sites")
    return plan


def _fewest(stations: Stations, rows: Rows, method: Method) -> Solution:
    limits, usable = limits_of(stations.region), stations.usable.astype(int)
    if method.solver == "fast":
        return fewest_units(rows, usable, limits)
    # In the kernel's terms: units to spare, which cost nothing, and a price of 1 on each open site.
    nothing = Costs(np.zeros((len(usable), 1)), np.ones(1))
    rules = Bounds("the capacities in sites.csv", upper=usable * len(usable)), rows
    level = Level(nothing, busy_ranks(0, len(usable)), rules=rules)
    problem = PlacementProblem((level,), openings=Openings(np.ones(len(usable))))
    return method.solve(problem, limits, printed("set_covering"), "Choosing sites")
