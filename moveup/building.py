"""Building a region's tables."""

from pathlib import Path

from moveup_contracts.files.tables import read_tables
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_offline.models.tables import build_tables
from moveup_offline.solver.method import Method, Solver


def build(
    region: Region,
    *,
    solver: Solver = "fast",
    previous: Tables | None = None,
    export: str | Path | None = None,
    progress: Progress = quiet,
) -> Tables:
    """The compliance table and home sites of each period.

    Among equally good tables it takes the nearest to `previous`. The textbook solver writes its
    models to `export`, an .lp or .mps file.
    """
    return build_tables(
        region, Method(solver, Path(export) if export else None, progress), previous
    )


def tables_for(region: Region, path: Path | None, progress: Progress = quiet) -> Tables:
    """The tables in `path`, or else new ones."""
    return read_tables(path, region) if path else build(region, progress=progress)
