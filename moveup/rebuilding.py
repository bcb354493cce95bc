"""The builds of the service. They run in a process of their own, which alone imports the solver."""

from pathlib import Path
from typing import NamedTuple

from moveup_contracts.progress import Progress
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service.nightly import Verdict


class History(NamedTuple):
    db: str
    trace: Path | None  # None: the log in `db`


def first_tables(region: Region, progress: Progress) -> Tables:
    from moveup.building import tables_for

    return tables_for(region, None, progress)


def rebuild(
    region: Region, history: History, active: Tables, now_s: float, progress: Progress
) -> Verdict:
    raise NotImplementedError
