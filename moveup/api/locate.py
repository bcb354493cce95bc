"""Running a location model by its name."""

from dataclasses import replace
from pathlib import Path

from moveup.api.build import build
from moveup.api.replay import calls_for
from moveup_contracts.arrays import Bools
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.files.atomic import write_text
from moveup_offline.files.tables import write_tables
from moveup_offline.models.fair import fair
from moveup_offline.models.fair.trials import Simulate
from moveup_offline.models.registry import MODELS
from moveup_offline.solver import Method
from moveup_replay.scores import in_time
from moveup_replay.simulate import simulate
from moveup_service.engine import RegionMap

MODEL_NAMES = (*MODELS, "fair")
FAIR_CALLS = 60_000


def locate(
    region: Region, model: str, method: Method, calls: Trace | None = None, seed: int = 0
) -> Plan:
    """Only `fair` replays calls. They must be ready to simulate, and by default are generated."""
    name = model.strip().lower()
    if name not in MODEL_NAMES:
        raise InputError(unknown("model", model, MODEL_NAMES))
    if name in MODELS:
        if calls is not None:
            raise InputError("only --model fair replays calls; the others use zones.csv")
        return MODELS[name](region, method)
    if calls is None:
        calls = calls_for(region, None, calls=FAIR_CALLS, seed=seed)
    homeless = replace(region, roster=tuple(replace(crew, home=None) for crew in region.roster))
    plan = fair(homeless, method, calls, at_home(homeless), seed)
    if any(crew.home for crew in region.roster):
        plan.warnings.append("a unit with a home in units.csv keeps it, whatever the rota says")
    return plan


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
