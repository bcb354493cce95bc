"""Tables for a tiered fleet: what they gain over a table that knows no classes, and their cost.

python -m benchmarks.tiers
"""

from itertools import product

import numpy as np
from scipy.stats import binom

import moveup
from benchmarks.measure import SHARED_DATA, peak_mb, timed
from moveup_contracts.region import Region
from moveup_offline.models.response_costs import COVERAGE, ResponseCosts
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.costs import busy_ranks
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Level, PlacementProblem
from moveup_offline.solver.stopping import Limits
from moveup_replay.generated_region import generated_region

PRIORITIES = [
    {"name": "1", "threshold_s": 720, "weight": 6, "share": 0.3, "needs": ["ALS"]},
    {"name": "2", "threshold_s": 900, "weight": 2, "share": 0.4},
    {"name": "3", "threshold_s": 1_800, "share": 0.3, "sirens": False, "prefers": ["BLS"]},
]
CALLS = 30_000


def against_no_classes(plain: Region, tiered: Region) -> None:
    for name, built_for in ("without classes", plain), ("with them", tiered):
        tables = moveup.build(built_for)
        result = moveup.replay(tiered, tables=tables, policies=["static", "table"], calls=CALLS)
        for policy, score in result.policies.items():
            late = ", ".join(f"{1 - share:.1%}" for share in score.on_time_by_priority.values())
            print(f"{policy}, built {name}: late by priority {late}", flush=True)


def against_a_placement_for_each_mix(region: Region) -> None:
    """With the tiers busy independently, which is not what the table is built for."""
    period, tiers, (table,) = region.periods[0], Tiers(region), moveup.build(region).tables
    responses, units = ResponseCosts.of(region, period), tiers.units(period)
    costs, lost = responses.costs(responses.expected(COVERAGE), tiers), 0.0
    for mix in filter(any, product(*map(range, units + 1))):
        level = Level(costs, busy_ranks(period.busy_fraction, sum(mix)), quota=np.array(mix))
        problem = PlacementProblem((level,), gap_unit=1)
        x = tiers.counted([tier.level(free) for tier, free in zip(table.tiers, mix, strict=True)])
        best = Method().solve(problem, Limits(), "ranked").bound
        lost += binom.pmf(mix, units, 1 - period.busy_fraction).prod() * (
            problem.cost(x[None]) - best
        )
    print(f"The best placement for each mix would cover at most {100 * lost:.2f} points more")


def build_time(zones: int, sites: int, classes: dict[str, int]) -> None:
    priorities = [PRIORITIES[0], PRIORITIES[1] | {"needs": ["ALS", "ILS"]}, PRIORITIES[2]]
    own = {"priorities": priorities if "ILS" in classes else PRIORITIES, "fleet.classes": classes}
    region = generated_region(zones=zones, sites=sites, units=sum(classes.values()), settings=own)
    tables, seconds = timed(moveup.build, region)
    blind = region.changed({"priorities": [each | {"needs": []} for each in priorities]})
    ratio, (table,) = seconds / timed(moveup.build, blind)[1], tables.tables
    print(
        f"{zones:,} × {sites} × {classes}: {seconds:.1f} s, {ratio:.1f} times one tier's, gap "
        f"{table.gap:.3%} ({table.status}), {len(tables.model_dump_json()) // 1_000} kB of JSON, "
        f"{peak_mb():.0f} MB",
        flush=True,
    )


def main() -> None:
    plain = moveup.load(SHARED_DATA / "utrecht" / "region")
    tiered = plain.changed({"priorities": PRIORITIES, "fleet.classes": {"ALS": 10, "BLS": 9}})
    against_no_classes(plain, tiered)
    against_a_placement_for_each_mix(tiered)
    build_time(300, 14, {"ALS": 14, "BLS": 12})
    build_time(1_000, 80, {"ALS": 80, "ILS": 50, "BLS": 70})


if __name__ == "__main__":
    main()
