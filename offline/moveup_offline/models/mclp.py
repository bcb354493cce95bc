"""The maximal covering location problem (Church and ReVelle 1974).

    maximise  Σ_i d_i y_i   subject to   Σ_j a_ij x_j ≥ y_i,   Σ_j x_j = q

x_j is 1 if site j is open, y_i is 1 if zone i is covered, a_ij is 1 within reach, and q is
`count`.
"""

from moveup_contracts.plans import Plan
from moveup_offline.models.stations import Stations
from moveup_offline.solver.method import Method


def mclp(stations: Stations, count: int, method: Method) -> Plan:
    costs = stations.responses.costs(stations.responses.at_mean("coverage"))
    return stations.plan("mclp", stations.open(count, costs, "covering", method), most=1)
