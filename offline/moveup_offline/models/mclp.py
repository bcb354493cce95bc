"""The maximal covering location problem (Church and ReVelle 1974).

    maximise  Σ_i d_i y_i   subject to   Σ_j a_ij x_j ≥ y_i,   Σ_j x_j = q

x_j is 1 if site j is open, y_i is 1 if zone i is covered, a_ij is `stations.covers`, and q is
`count`.
"""

from moveup_contracts.plans import Plan
from moveup_offline.models.stations import Stations
from moveup_offline.solver.costs import Costs
from moveup_offline.solver.method import Method


def mclp(stations: Stations, count: int, method: Method) -> Plan:
    costs = Costs(1.0 - stations.covers, stations.demand)
    return stations.plan("mclp", stations.open(count, costs, "covering", method), most=1)
