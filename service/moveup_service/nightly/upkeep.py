"""Building in the background what the present files, overrides and settings call for.

Each replica does so on its own, and the first to finish puts its tables in force.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import NamedTuple

import structlog

from moveup_contracts.alerts import Alert
from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_service import table_versions
from moveup_service.nightly.child_process import ChildProcess, JobFailed
from moveup_service.nightly.succession import within_plan
from moveup_service.replica import Replica, Turn
from moveup_service.table_versions import Need, Work

_RETRY_S = 600

logger = structlog.get_logger()


class Builders(NamedTuple):
    """Each must pickle."""

    first: Callable[[Region, Progress], Tables]
    near_to: Callable[[Region, Tables | None, Progress], Tables]
    fit: Callable[[Region, Tables, Progress], Tables]


class Upkeep:
    def __init__(self, replica: Replica, builders: Builders) -> None:
        self._replica, self._builders = replica, builders
        self._job: tuple[Need, ChildProcess[Tables], float] | None = None  # with its start
        self._met: tuple[int, bool] | None = None  # the terms under which nothing was needed
        self._failed: tuple[Need, float] | None = None
        self._lock = threading.Lock()

    def step(self, progress: Progress = quiet) -> None:
        """Call it often. It starts builds and collects them, and never waits for one."""
        with self._lock:
            self._step(progress)

    def _step(self, progress: Progress) -> None:
        replica = self._replica
        if replica.factory.stood_in and not replica.factory.compiling:
            with replica.writing("upkeep") as renewing:
                renewing.renew()
                replica.factory.stood_in = False
        if self._met == (replica.head.revision, replica.head.pinned):
            return
        with replica.reading() as turn:
            need = table_versions.need(replica, turn)
        self._met = None if need else (turn.head.revision, turn.head.pinned)
        if self._job and self._job[0] != need:
            self.stop()
        if self._failed and (self._failed[0] != need or time.monotonic() > self._failed[1]):
            self._failed = replica.build_failure = None
        if self._job:
            self._collect(*self._job)
        elif need and not self._failed and not table_versions.return_to_standing(replica, need):
            logger.info("building", task=need.work.value)
            child = ChildProcess(self._task(need, turn), progress, humble=need.work is Work.FIT)
            self._job = need, child, time.monotonic()

    def wait_for_first(self, patience_s: float, progress: Progress) -> None:
        """Give a new log a moment to start on built tables. Bad input shows here too."""
        with self._lock:
            self._step(progress)
            if self._job and self._job[0].work is Work.START:
                coming = self._job[1].future
                if wait([coming], patience_s).done:
                    coming.result()
                    self._step(quiet)

    def stop(self) -> None:
        if self._job:
            self._job[1].kill()
        self._job = None

    def _task(self, need: Need, turn: Turn) -> Callable[[Progress], Tables]:
        if need.work is Work.START:
            region = self._replica.factory.region(turn.active, turn.amendments.lasting)
            return partial(self._builders.first, region)
        region, tables = turn.engine.region, turn.engine.tables
        if need.work is Work.FIT:
            return partial(self._builders.fit, region, tables)
        named = {site for table in tables.tables for level in table.levels for site in level}
        near = tables if named <= {*region.sites.ids} else None
        return partial(self._builders.near_to, within_plan(region, tables), near)

    def _collect(self, need: Need, child: ChildProcess[Tables], started_s: float) -> None:
        replica = self._replica
        timeout_s = replica.region.settings.nightly.timeout_s
        try:
            if child.future.done():
                table_versions.install(replica, need, child.future.result())
                self._job = None
            elif time.monotonic() - started_s > timeout_s:
                raise JobFailed(f"it took longer than {timeout_s:g} s")
        except (JobFailed, InputError) as error:
            self.stop()
            logger.error("build failed", task=need.work.value, cause=str(error))
            self._failed = need, time.monotonic() + _RETRY_S
            cause = str(error).splitlines()[-1]
            text = f"Building {need.work.value} failed, so advice goes on without: {cause}"
            replica.build_failure = Alert("build_failed", None, text, replica.now_s())
