"""Building a region's tables."""

from pathlib import Path

from moveup.api.fit import fitted, ready_for_lookahead
from moveup.api.load import require_region
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.files.plans import table_or_plan
from moveup_offline.models.plan_tables import tables_of_plan
from moveup_offline.models.tables import build_tables
from moveup_offline.solver.method import Method, Solver


def build(
    region: Region,
    *,
    solver: Solver = "fast",
    previous: Tables | None = None,
    trace: Trace | None = None,
    write_model: str | Path | None = None,
    workers: int = 1,
    progress: Progress = quiet,
) -> Tables:
    """The compliance table and home sites of each period.

    Among equally good tables it takes the nearest to `previous`. Under the look-ahead policy it
    fits that too, on `trace` or else on generated calls, in so many `workers`. The textbook
    solver writes its models to `write_model`, an .lp or .mps file.
    """
    require_region(region)
    if workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    method = Method(solver, Path(write_model) if write_model else None, progress)
    tables = build_tables(region, method, previous)
    if not region.settings.policy.kind.fitted:
        return tables
    return fitted(region, tables, trace, progress, workers=workers)


def tables_from(
    region: Region, given: Tables | Plan | str | Path, progress: Progress = quiet
) -> Tables:
    """Tables, or a file of them. A location plan gets the best tables on its own sites."""
    if isinstance(read := table_or_plan(given, region), Tables):
        read.note_missing_tiers(region)
        return read
    tables = tables_of_plan(region, read, Method(progress=progress))
    for warning in tables.warnings:
        note(warning)
    return tables


def tables_for(region: Region, path: Path | None, progress: Progress = quiet) -> Tables:
    """The tables in `path`, or else new ones, ready for the region's policy."""
    if not path:
        return build(region, progress=progress)
    tables = tables_from(region, path, progress)
    tables.note_ignored_rota(region, [region.settings.policy.name])
    needs_fit = region.settings.policy.kind.fitted
    return ready_for_lookahead(region, tables, progress) if needs_fit else tables
