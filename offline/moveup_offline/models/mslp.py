"""Maximal survival (Erkut, Ingolfsson and Erdoğan 2008), and ten more models of the same form.

    maximise  Σ_i d_i Σ_j v_ij y_ij   subject to   Σ_j y_ij = 1,   Σ_i y_ij ≤ m x_j,   Σ_j x_j = q

x_j is 1 if site j is open, y_ij is 1 if it serves zone i, m is the number of zones, and q is
`count`. With MCLP these are the twelve models of the comparison study, and the name gives v_ij:

    mclp, mslp, mqlp   being on time, survival, or service quality, at the mean response time
    +pr                its expected value over random response times instead
    +c, +s, +q         times coverage, survival or quality at the mean response time, which counts
                       as 0 below its standard (`compare.min_survival`, `compare.min_quality`)
"""

from moveup_contracts.arrays import Floats
from moveup_contracts.plans import Plan
from moveup_offline.models.stations import Stations
from moveup_offline.solver.method import Method

NAMES = ["mslp", "mqlp", "mclp+pr", "mslp+pr", "mqlp+pr"]
NAMES += ["mclp+pr+s", "mclp+pr+q", "mslp+pr+c", "mslp+pr+q", "mqlp+pr+c", "mqlp+pr+s"]


def mslp(name: str, stations: Stations, count: int, method: Method) -> Plan:
    costs = stations.responses.costs(1 - values(name, stations))
    return stations.plan(name, stations.open(count, costs, "assigning", method), most=1)


def values(name: str, stations: Stations) -> Floats:
    """v as [priority, site, zone]."""
    study = stations.region.settings.compare
    measures = {"c": "coverage", "s": study.survival, "q": "quality"}
    standards = {"c": 1, "s": study.min_survival, "q": study.min_quality}
    base, random, letter = [*name.split("+"), "", ""][:3]
    if not random:
        return 1 - stations.responses.at_mean(measures[base[1]])
    value = 1 - stations.expected(measures[base[1]])
    if not letter:
        return value
    factor = 1 - stations.responses.at_mean(measures[letter])
    return value * factor * (factor >= standards[letter])
