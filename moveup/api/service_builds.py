"""The service's builds. They run in a process of their own, which alone imports the solver."""

from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service.nightly.rebuild import CallSource, Verdict, Workshop, rebuild


def unfitted_tables(region: Region, previous: Tables | None, progress: Progress) -> Tables:
    from moveup_offline.models.tables import build_tables
    from moveup_offline.solver.method import Method

    return build_tables(region, Method("fast", None, progress), previous)


def planned_tables(plan: Plan | None, region: Region, progress: Progress) -> Tables:
    from moveup.api.build import tables_from

    return tables_from(region, plan, progress) if plan else unfitted_tables(region, None, progress)


def fitted_tables(region: Region, tables: Tables, progress: Progress) -> Tables:
    from moveup.api.fit import fitted

    return fitted(region, tables, progress=progress)


def next_tables(
    source: CallSource, region: Region, active: Tables, now_s: float, progress: Progress
) -> Verdict:
    from moveup.api.build import build
    from moveup_offline.estimate import reestimate
    from moveup_offline.files.trace import read_trace
    from moveup_replay.nightly_gate import compare_tables

    workshop = Workshop(
        lambda path: read_trace(path, region, region.settings.nightly.where),
        reestimate,
        lambda learnt, near, calls: build(learnt, previous=near, trace=calls, progress=progress),
        compare_tables,
    )
    return rebuild(region, source, active, now_s, workshop)
