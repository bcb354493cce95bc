"""Giving shadow mode its history: a CAD export, or the service's log."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

from moveup.api.build import tables_for
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.week import DAY_S
from moveup_offline.estimate.workload import Jobs
from moveup_offline.files.calls.times import moment_s
from moveup_offline.files.trace import read_trace
from moveup_replay.shadow.export import from_export
from moveup_replay.shadow.history import from_log
from moveup_replay.shadow.result import Shadow
from moveup_replay.shadow.watcher import shadow

_WARM_UP_S = DAY_S
"""The log is read from this long before `since`, to learn where the units are by then."""


def shadow_export(
    region: Region,
    export: Sequence[Path],
    tables: Path | None = None,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    progress: Progress = quiet,
) -> Shadow:
    trace = read_trace(export, region, where, since, until, progress)
    ready = tables_for(region, tables, progress)
    try:
        history = from_export(region, ready, trace, lambda *jobs: Jobs(*jobs).shifts_s())
    except InputError as error:
        raise InputError(error.cause, export[0]) from None
    return shadow(region, ready, history, progress)


def shadow_log(
    region: Region,
    db: str,
    tables: Path | None = None,
    since: str | None = None,
    until: str | None = None,
    progress: Progress = quiet,
) -> Shadow:
    from moveup_service.store.history import (
        logged,  # an export has no use for the database's libraries
    )

    time_zone = region.settings.time_zone
    since_s = moment_s(since, "--since", time_zone) if since else -inf
    until_s = moment_s(until, "--until", time_zone) if until else inf
    with logged(db, region, since_s - _WARM_UP_S, until_s) as log:
        calls, accepted = log.calls(), log.accepted()
        history = from_log(region, log.events(), accepted, calls, since_s)
        return shadow(region, tables_for(region, tables, progress), history, progress)
