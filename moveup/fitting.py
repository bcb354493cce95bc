"""Fitting the look-ahead policy to a region."""

from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace


def fitted(
    region: Region, tables: Tables, trace: Trace | None = None, progress: Progress = quiet
) -> Tables:
    """The tables, with the look-ahead policy fitted on a trace's calls or on generated ones."""
    from moveup_replay.fit import fit  # it loads a compiler, which only this policy needs

    return tables.model_copy(update={"lookahead": fit(region, tables, trace, progress)})


def ready_for_lookahead(region: Region, tables: Tables, progress: Progress = quiet) -> Tables:
    """The tables as they are if they hold the policy's constants, and else fitted."""
    return tables if tables.lookahead else fitted(region, tables, progress=progress)
