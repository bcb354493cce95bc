"""Replaying calls through an engine in this process."""

from dataclasses import replace

from moveup_contracts.policies import AS_IS, BASELINE
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.drivers import InProcess
from moveup_replay.records import Records
from moveup_replay.simulator import Conditions, Simulator
from moveup_service.engine import Engine, RegionMap

IDEAL = Conditions()


def simulate(
    region: Region,
    tables: Tables,
    trace: Trace,
    policy: str | None = None,
    conditions: Conditions = IDEAL,
    *,
    region_map: RegionMap | None = None,
    progress: Progress = quiet,
) -> Records:
    """Replay a `completed` trace under one policy, by default the region's own.

    Pass one `region_map` to every replay of a region, so that its routes are worked out once.
    """
    policy = policy or region.settings.policy.name
    if policy in (BASELINE, AS_IS):  # crews that keep to their habits need no feed
        conditions = replace(conditions, feed=None)
    region = region.changed(
        {"policy.name": policy, "policy.auto_accept": not conditions.reject_share}
    )
    region_map = region_map or RegionMap(region)
    driver = InProcess(Engine(region, tables, explain=False, region_map=region_map))
    simulator = Simulator(region_map.for_region(region), tables, trace, driver, conditions)
    return simulator.run(progress, f"Replaying {policy}")
