"""Making a region in Python, as `moveup init` does."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from moveup.api.init import initialise
from moveup.api.load import load
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.settings import Overrides
from moveup_offline.estimate.new_region import Sources
from moveup_offline.files.trace import Extract


def init(
    trace: str | Path | Sequence[str | Path] | None = None,
    *,
    sites: str | Path,
    hospitals: str | Path | None = None,
    time_zone: str,
    out: str | Path,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    zones: str | Path | None = None,
    resolution: int | None = None,
    travel: str | Path | None = None,
    roads: str | Path | None = None,
    osrm: str | None = None,
    settings: Overrides | None = None,
    progress: Progress = quiet,
) -> Region:
    """Write a region to the folder `out`, and open it. The arguments are those of `moveup init`."""
    if not trace and (where or since or until):
        raise InputError("where, since and until choose rows of a trace, and none is given")
    patterns = [where] if isinstance(where, str) else where
    paths = [Path(each) for each in ([trace] if isinstance(trace, str | PathLike) else trace or ())]
    calls = Extract.of(paths, patterns, since, until) if trace else None
    optional = hospitals, zones, travel, roads
    hospitals, zones, travel, roads = (Path(each) if each else None for each in optional)
    sources = Sources(Path(sites), hospitals, calls, zones, resolution, travel, roads, osrm)
    initialise(sources, Path(out), {"time_zone": time_zone, **(settings or {})}, progress)
    return load(out)
