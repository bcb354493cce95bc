"""Running a location model by its name."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from moveup.api.build import tables_from
from moveup.api.load import require_region
from moveup.api.replay import calls_for
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan
from moveup_offline.files.plans import read_configuration
from moveup_offline.files.tables import write_plan, write_tables
from moveup_offline.models.registry import run_model
from moveup_offline.models.replays import Replays, Simulate
from moveup_offline.solver.method import Method, Solver
from moveup_replay.simulate import simulate
from moveup_service.engine import RegionMap


def locate(
    region: Region,
    model: str = "td-mexclp",
    *,
    solver: Solver = "fast",
    write_model: str | Path | None = None,
    trace: str | Path | None = None,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    calls: int | None = None,
    seed: int = 0,
    configurations: Sequence[str | Path] = (),
    progress: Progress = quiet,
) -> Plan:
    """Where to open sites and base units. The arguments are the options of `moveup locate`.

    Only `fair` replays calls, and takes `configurations`: files with plans of your own.
    """
    require_region(region)
    if configurations:
        own = [read_configuration(Path(path), region) for path in configurations]
        region = region.changed(
            {"fair.configurations": [*region.settings.fair.configurations, *own]}
        )
    method = Method(solver, Path(write_model) if write_model else None, progress)
    replays = replays_of(region, trace, where, since, until, calls, seed, progress)
    return run_model(model, region, method, replays)


def replays_of(
    region: Region,
    trace: str | Path | None,
    where: Sequence[str],
    since: str | None,
    until: str | None,
    calls: int | None,
    seed: int,
    progress: Progress,
) -> Replays:
    given = None
    if trace or where or since or until or calls is not None:
        given = calls_for(region, trace, where, since, until, calls, seed, progress)
    return Replays(given, lambda n: calls_for(region, None, calls=n, seed=seed), at_home, seed)


def save_plan(path: Path, region: Region, plan: Plan, progress: Progress = quiet) -> None:
    """A plan with a rota is written as tables, which hold one."""
    if isinstance(plan, FairPlan):
        write_tables(path, tables_from(region, plan, progress))
    else:
        write_plan(path, plan)


def at_home(region: Region) -> Simulate:
    """Replays under the static policy."""
    static = partial(simulate, region, policy="static", region_map=RegionMap(region))
    return lambda tables, calls: static(tables, calls).response_s
