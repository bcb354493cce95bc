"""Running a location model by its name."""

from pathlib import Path

from moveup.api.build import build
from moveup.api.replay import calls_for
from moveup_contracts.arrays import Bools
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.files.atomic import write_text
from moveup_offline.files.tables import write_tables
from moveup_offline.models.fair.trials import Replays, Simulate
from moveup_offline.models.registry import run_model
from moveup_offline.solver.method import Method
from moveup_replay.scores import in_time
from moveup_replay.simulate import simulate
from moveup_service.engine import RegionMap


def locate(
    region: Region, model: str, method: Method, calls: Trace | None = None, seed: int = 0
) -> Plan:
    """Only `fair` replays calls. They must be ready to simulate, and by default are generated."""
    replays = Replays(calls, lambda n: calls_for(region, None, calls=n, seed=seed), at_home, seed)
    return run_model(model, region, method, replays)


def write_plan(path: Path, region: Region, plan: Plan, progress: Progress = quiet) -> None:
    """A plan for `evaluate`, or, if it has a rota, tables for `serve` and `replay`."""
    if isinstance(plan, FairPlan):
        write_tables(path, build(region, progress=progress).model_copy(update={"rota": plan.rota}))
    else:
        write_text(path, plan.model_dump_json(indent=2) + "\n")


def at_home(region: Region) -> Simulate:
    """Replays under the static policy."""
    region_map = RegionMap(region)

    def on_time(tables: Tables, calls: Trace) -> Bools:
        records = simulate(region, tables, calls, "static", region_map=region_map)
        return in_time(region, records.response_s) > 0

    return on_time
