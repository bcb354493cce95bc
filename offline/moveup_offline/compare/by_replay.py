"""Judging plans by replay, in which units are busy and calls wait."""

from collections.abc import Sequence

from moveup_contracts.errors import InputError
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress
from moveup_contracts.region import Region
from moveup_contracts.studies import ReplayedPlan
from moveup_contracts.trace import Trace
from moveup_offline.models.plan_tables import tables_of_plan
from moveup_offline.models.replays import Replays, late_by_s, without_homes
from moveup_offline.solver.method import Method


def replayed(
    region: Region, plans: Sequence[Plan], calls: Trace, replays: Replays, progress: Progress
) -> list[ReplayedPlan | None]:
    """All meet the same calls. A plan whose sites cannot hold the fleet gets None."""
    region = without_homes(region).changed({"policy.threshold": 0})
    region.require_room()
    simulate, found = replays.simulator(region), dict[tuple[str, ...], ReplayedPlan | None]()
    distinct = {tuple(plan.open_sites): plan for plan in plans}
    for sites, plan in distinct.items():
        try:
            tables = tables_of_plan(region, plan, Method())
        except InputError:
            found[sites] = None
            continue
        response_s = simulate(tables, calls)
        on_time = late_by_s(region, calls, response_s) <= 0
        found[sites] = ReplayedPlan(on_time=on_time.mean(), mean_response_s=response_s.mean())
        progress("Replaying the plans", len(found) / len(distinct))
    return [found[tuple(plan.open_sites)] for plan in plans]
