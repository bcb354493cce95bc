"""The location set covering problem (Toregas et al. 1971): the fewest sites that reach every zone.

    minimise  Σ_j x_j   subject to   Σ_j a_ij x_j ≥ 1

x_j is 1 if site j is open, and a_ij is `stations.covers`. A zone that no site reaches has no row.
Both solvers give HiGHS this formulation.
"""

from dataclasses import replace

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_offline.models.site_rules import limits_of, within_reach
from moveup_offline.models.stations import Stations
from moveup_offline.solver.feasibility import fewest_units
from moveup_offline.solver.method import Method
from moveup_offline.solver.stopping import Clock
from moveup_offline.solver.swaps import improve


def lscp(region: Region, method: Method) -> Plan:
    """Of the smallest sets of sites it prefers one with short responses."""
    if not (stations := Stations(region)).covers.any():
        raise InputError("no site reaches any zone within response.threshold_s")
    # A fixed site is like a zone that only it reaches. Only such a row can be impossible.
    needs = np.hstack([stations.covers, np.diag(stations.fixed)])
    rows, limits = within_reach("a unit at each of locate.fixed_sites", needs), limits_of(region)
    fewest = fewest_units(rows, stations.usable.astype(int), limits, method.export)
    count, locate = round(fewest.objective), region.settings.locate
    problem = stations.problem(count, stations.times, cover_all=True)
    x = improve(problem, fewest.x, Clock(locate.time_limit_s))
    plan = stations.plan("lscp", replace(fewest, x=x))
    if count > (locate.max_sites or count):
        plan.warnings.append(f"reaching every zone takes {count} sites: more than locate.max_sites")
    return plan
