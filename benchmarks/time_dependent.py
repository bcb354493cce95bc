"""Time-dependent MEXCLP at 500 zones × 50 sites × 6 periods, beside the printed model.

    python -m benchmarks.time_dependent [--instances N] [--textbook TIMES]

The textbook model's time is capped at a multiple of the kernel's. Times are the processor's.
"""

import argparse
import time

from benchmarks.measure import report, timed
from benchmarks.paper_regions import periodic_region
from moveup_contracts.plans import Plan
from moveup_offline.models.td_mexclp import home_sites
from moveup_offline.solver.method import Method


def _summary(plan: Plan, seconds: float) -> str:
    return (
        f"{seconds:.1f} s, objective {plan.objective:.6f}, {len(plan.open_sites)} sites, "
        f"gap {100 * (plan.gap or 0):.3f} points ({plan.status})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=3)
    parser.add_argument("--textbook", type=float, default=12, help="its time limit; 0 skips it")
    arguments = parser.parse_args()
    for seed in range(arguments.instances):
        region, started = (
            periodic_region(500, 50, {"locate.time_limit_s": 900}, seed),
            time.monotonic(),
        )
        plan, fast_s = timed(home_sites, region, Method())
        print(f"        instance {seed}: {_summary(plan, fast_s)}", flush=True)
        if not arguments.textbook:
            continue
        cap_s = arguments.textbook * (time.monotonic() - started)
        capped = region.changed({"locate.time_limit_s": cap_s})
        printed, printed_s = timed(home_sites, capped, Method("textbook"))
        ratio = printed_s / fast_s
        measured = f"{'over ' * (printed.status == 'time_limit')}{ratio:.1f} times faster"
        measured += f"; textbook: {_summary(printed, printed_s)}"
        report(
            f"instance {seed}", measured, "10 times", ratio >= 10 and plan.status != "time_limit"
        )


if __name__ == "__main__":
    main()
