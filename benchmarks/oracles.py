"""MCLP and p-median on the public instances, beside spopt on the same solver (HiGHS).

Both are timed from a matrix in memory to a proven optimum. It needs the `bench` extra.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pulp
from spopt.locate import MCLP, PMedian

from benchmarks.measure import SHARED_DATA, report, timed
from benchmarks.study_regions import PMED_OPTIMA, pmed_region, tracts_region
from moveup_contracts.region import Region
from moveup_offline.models.registry import run_model
from moveup_offline.models.stations import Stations
from moveup_offline.solver.method import Method

TARGET = 10
_MOST_REPEATS, _ENOUGH_S = 15, 1.0


def cases() -> Iterator[tuple[str, str, Region]]:
    tracts = tracts_region(SHARED_DATA)
    yield "sf_tracts", "mclp", tracts
    yield "sf_tracts", "p-median", tracts
    for number, optimum in enumerate(PMED_OPTIMA, start=1):
        region = pmed_region(SHARED_DATA, number)
        yield f"pmed{number}", "p-median", region
        # These instances state no radius, so it is the mean distance to the best medians.
        radius = {"response.threshold_s": optimum / len(region.zones)}
        yield f"pmed{number}", "mclp", region.changed(radius)


def ours(model: str, region: Region) -> float:
    return run_model(model, region, Method()).objective or 0


def theirs(model: str, stations: Stations) -> float:
    # With demand in people, the tolerances of HiGHS suit spopt's objective.
    cost, demand = stations.responses.mean_s[0].T, stations.region.zones.demand
    if model == "mclp":
        radius = stations.region.settings.response.threshold_s
        stated = MCLP.from_cost_matrix(cost, demand, radius, stations.count)
    else:
        stated = PMedian.from_cost_matrix(cost, demand, stations.count)
    solved = stated.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    return float(solved.problem.objective.value() / demand.sum())


def race(model: str, region: Region) -> tuple[float, float, bool]:
    """Each side's best time, and whether their optima agree. Short runs are repeated, by turns."""
    ours_s: list[float] = []
    theirs_s: list[float] = []
    stations = Stations(region)
    while len(theirs_s) < _MOST_REPEATS and sum(theirs_s) < _ENOUGH_S:
        found, seconds = timed(ours, model, region)
        ours_s.append(seconds)
        expected, seconds = timed(theirs, model, stations)
        theirs_s.append(seconds)
    return min(ours_s), min(theirs_s), bool(np.isclose(found, expected, rtol=1e-7))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", choices=["mclp", "p-median"], help="default: both")
    wanted = parser.parse_args().model
    for name, model, region in cases():
        if wanted in (None, model):
            exact = region.changed({"locate.gap": 0, "locate.time_limit_s": 600})
            ours_s, theirs_s, same = race(model, exact)
            ratio = theirs_s / ours_s
            measured = f"{ours_s:.4f} s against {theirs_s:.3f} s, {ratio:.1f} times faster"
            measured += "" if same else ", but to another optimum"
            report(f"{model} on {name}", measured, f"{TARGET} times", same and ratio >= TARGET)


if __name__ == "__main__":
    main()
