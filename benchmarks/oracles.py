"""MCLP and p-median on the public instances, beside spopt on the same solver (HiGHS).

Both are timed from a matrix in memory to a proven optimum. It needs the `bench` extra.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pulp
from spopt.locate import MCLP, PMedian

from benchmarks.measure import SHARED_DATA, report, timed
from benchmarks.study_regions import PMED_OPTIMA, pmed_region, tracts_region
from moveup_contracts.region import Region
from moveup_offline.models.registry import MODELS
from moveup_offline.models.stations import Stations
from moveup_offline.solver import Method

TARGET = 10
_SHORT_S, _REPEATS = 0.5, 5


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
    return MODELS[model](region, Method()).objective or 0


def theirs(model: str, stations: Stations) -> float:
    # With demand in people, the tolerances of HiGHS suit spopt's objective.
    cost, demand = stations.response_s.T, stations.region.zones.demand
    if model == "mclp":
        radius = stations.region.settings.response.threshold_s
        stated = MCLP.from_cost_matrix(cost, demand, radius, stations.count)
    else:
        stated = PMedian.from_cost_matrix(cost, demand, stations.count)
    solved = stated.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    return float(solved.problem.objective.value() / demand.sum())


def best_of(work: Callable[..., float], *arguments: object) -> tuple[float, float]:
    runs = [timed(work, *arguments)]
    if runs[0][1] < _SHORT_S:
        runs += [timed(work, *arguments) for _ in range(_REPEATS - 1)]
    return min(runs, key=lambda run: run[1])


def main() -> None:
    for name, model, region in cases():
        exact = region.changed({"locate.gap": 0, "locate.time_limit_s": 600})
        found, ours_s = best_of(ours, model, exact)
        expected, theirs_s = best_of(theirs, model, Stations(exact))
        same = bool(np.isclose(found, expected, rtol=1e-7))
        measured = f"{ours_s:.4f} s against {theirs_s:.3f} s, {theirs_s / ours_s:.1f} times faster"
        measured += "" if same else f", but {found} is not {expected}"
        report(
            f"{model} on {name}", measured, f"{TARGET} times", same and theirs_s >= TARGET * ours_s
        )


if __name__ == "__main__":
    main()
