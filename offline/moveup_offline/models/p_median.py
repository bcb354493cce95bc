"""The p-median problem (Hakimi 1964): the shortest mean response.

    minimise  Σ_i d_i Σ_j t_ij y_ij   subject to   Σ_j y_ij = 1,   y_ij ≤ x_j,   Σ_j x_j = p

x_j is 1 if site j is open, y_ij is 1 if it serves zone i, t_ij is the mean response, and p is
`count`.
"""

from moveup_contracts.plans import Plan
from moveup_offline.models.stations import Stations
from moveup_offline.solver.method import Method


def p_median(stations: Stations, count: int, method: Method) -> Plan:
    return stations.plan("p-median", stations.open(count, stations.times, "ranked", method))
