"""Fitting the look-ahead policy to a region."""

from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace


def fitted(
    region: Region,
    tables: Tables,
    trace: Trace | None = None,
    progress: Progress = quiet,
    *,
    price_only: bool = False,
    workers: int = 1,
) -> Tables:
    """The tables, with the look-ahead policy fitted on a trace's calls or on generated ones."""
    from moveup_replay.fit import fit  # it loads libraries that only this policy needs

    constants = fit(region, tables, trace, progress, price_only=price_only, workers=workers)
    return tables.model_copy(update={"lookahead": constants})


def ready_for_lookahead(region: Region, tables: Tables, progress: Progress = quiet) -> Tables:
    """The tables as they are if they hold the policy's constants, and else fitted."""
    return tables if tables.lookahead else fitted(region, tables, progress=progress)
