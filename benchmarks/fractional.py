"""Fractional coverage on the paper's hard instances: 100 zones, 100 sites, at most 10 open.

The paper's gap is a share of the objective. The textbook model runs beside the first instances,
with the same time limit. The first time includes compiling the kernel, if it is not cached.
"""

import argparse

from benchmarks.measure import report, timed
from benchmarks.study_regions import fractional_region
from moveup_contracts.plans import Plan
from moveup_offline.models.fractional import fractional_mexclp
from moveup_offline.solver.method import Method

TARGET_GAP, TARGET_S = 0.001, 60
_GAP_IN_POINTS = 0.00095
"""These instances cover over 95% of calls, so this is under 0.1% of the objective."""


def relative_gap(plan: Plan) -> float:
    assert plan.bound is not None and plan.objective is not None
    return plan.bound / plan.objective - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=10)
    parser.add_argument("--textbook", type=int, default=1, help="on how many of them")
    options = parser.parse_args()
    # The limit is on the wall clock, so on a busy machine it must be well past the target.
    limits = {"locate.gap": _GAP_IN_POINTS, "locate.time_limit_s": 5 * TARGET_S}
    for seed in range(options.instances):
        region = fractional_region(100, 100, limits, seed)
        plan, seconds = timed(fractional_mexclp, region, Method())
        gap = relative_gap(plan)
        measured = f"coverage {plan.objective:.5f}, gap {gap:.3%} in {seconds:.1f} s"
        if seed < options.textbook:
            printed, printed_s = timed(fractional_mexclp, region, Method("textbook"))
            measured += (
                f"; textbook {printed.objective:.5f}, "
                f"gap {relative_gap(printed):.3%} in {printed_s:.0f} s"
            )
        met = gap <= TARGET_GAP and seconds <= TARGET_S
        report(f"fractional, instance {seed}", measured, f"gap 0.1% in {TARGET_S} s", met)


if __name__ == "__main__":
    main()
