"""The nightly build: once a night for a region, whichever replica gets to it first."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import structlog
from apscheduler.schedulers.background import BackgroundScheduler

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress
from moveup_contracts.region import Region
from moveup_contracts.settings import Settings
from moveup_contracts.tables import Tables
from moveup_contracts.wire.admin import BuildOutcome
from moveup_service import table_versions
from moveup_service.nightly.child_process import ChildProcess, JobFailed
from moveup_service.nightly.rebuild import Verdict
from moveup_service.replica import Declined
from moveup_service.service import Service
from moveup_service.store import builds, log
from moveup_service.store.database import StoreDown
from moveup_service.store.versions import StoredTables, amend, read_version

logger = structlog.get_logger()


Builder = Callable[[Region, Tables, float, Progress], Verdict]
"""From the region, its standing tables and the time, to a judged candidate. It must pickle."""


def last_night(settings: Settings, now_s: float) -> tuple[str, float]:
    """The local date of the latest build time that has passed, and that time.

    A date comes once, even where the clocks skip or repeat the hour.
    """
    zone = ZoneInfo(settings.time_zone)
    today = datetime.fromtimestamp(now_s, zone).date()
    days = (today - timedelta(days=back) for back in range(3))
    nights = ((day, datetime.combine(day, settings.nightly.at, zone).timestamp()) for day in days)
    return next((day.isoformat(), time_s) for day, time_s in nights if time_s <= now_s)


class Nightly:
    def __init__(self, service: Service, builder: Builder) -> None:
        self._service, self._builder = service, builder
        self._replica, self._settings = service.replica, service.region.settings
        self._scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )
        self._stopping = threading.Event()
        self._settled: str | None = None  # a night that needs no more looking at

    def start(self) -> None:
        if self._settings.nightly.enabled and self._replica.clock is time.time:
            # Asking often, and not at one moment, makes up for a night on which it was down.
            self._scheduler.add_job(self.run_if_due, "cron", second="*/5")
        self._scheduler.start()

    def stop(self) -> None:
        self._stopping.set()
        self._scheduler.shutdown()

    def run_if_due(self) -> None:
        night, due_s = last_night(self._settings, self._replica.now_s())
        if night == self._settled or due_s < self._replica.head.created_s:
            return
        with suppress(StoreDown):
            if self._claim(night):
                self._run(night, "nightly")
            with self._replica.database.reading() as connection:
                recent = builds.recent_builds(connection, self._replica.name)
            if any(each.id == night and each.outcome != BuildOutcome.RUNNING for each in recent):
                self._settled = night

    def run_now(self, actor: str) -> None:
        build_id = datetime.now(UTC).isoformat(timespec="milliseconds")
        if not self._claim(build_id):
            raise Declined("a build is running")
        self._scheduler.add_job(self._run, args=(build_id, actor))

    def _claim(self, build_id: str) -> bool:
        with self._replica.database.writing() as connection:
            log.read_head(connection, self._replica.name, lock=True)
            return builds.claim(connection, self._replica.name, build_id)

    def _run(self, build_id: str, actor: str) -> None:
        """If the database fails here, the claim runs out and the night is taken up again."""
        logger.info("build started", build=build_id, by=actor)
        with suppress(StoreDown):
            with self._replica.reading() as turn:
                against = turn.active
                if turn.amendments.in_force:  # a night builds for the region as it usually is
                    against = (
                        read_version(turn.connection, turn.head.region, against.standing or 0)
                        or against
                    )
            lasting = turn.amendments.lasting
            job = partial(
                self._builder, lasting.applied_to(self._replica.region), against.tables, turn.now_s
            )
            if verdict := self._supervise(build_id, job):
                self._finish(build_id, actor, verdict, against.standing, lasting.tables_key)
            else:
                self._mark(build_id, alive_s=0)  # so that the next start takes it up at once

    def _supervise(self, build_id: str, job: Callable[[Progress], Verdict]) -> Verdict | None:
        """None if the service is stopping."""
        timeout_s, started_s = self._settings.nightly.timeout_s, time.monotonic()
        marked_s = started_s
        try:
            child = ChildProcess(job, humble=True)
            while wait([child.future], timeout=0.25).not_done:
                if self._stopping.is_set():
                    child.kill()
                    return None
                if time.monotonic() - started_s > timeout_s:
                    child.kill()
                    raise JobFailed(f"it took longer than {timeout_s:g} s")
                if time.monotonic() - marked_s > builds.LEASE_S / 6:
                    marked_s = time.monotonic()
                    self._mark(build_id, alive_s=time.time())
            return child.future.result()
        except (JobFailed, InputError, OSError) as error:
            return Verdict(BuildOutcome.FAILED, str(error))

    def _mark(self, build_id: str, alive_s: float) -> None:
        with suppress(StoreDown), self._replica.database.writing() as connection:
            builds.amend(connection, self._replica.name, build_id, alive_s=alive_s)

    def _finish(
        self, build_id: str, actor: str, verdict: Verdict, against: int | None, key: str
    ) -> None:
        outcome, detail, candidate, learnt = verdict
        with self._replica.writing(actor) as turn:
            kept = candidate and table_versions.keep(
                turn, StoredTables(candidate, key, learnt), "build"
            )
            free = not turn.head.pinned and turn.active.standing == against
            if kept and outcome is BuildOutcome.LIVE and free:
                table_versions.put_in_force(turn, kept)
            elif outcome is BuildOutcome.LIVE:
                why = "are pinned" if turn.head.pinned else "changed during the build"
                outcome, detail = BuildOutcome.HELD, f"the active tables {why}; {detail}"
            elif learnt and outcome is BuildOutcome.UNCHANGED and free:
                for each in (against, turn.head.version):
                    amend(turn.connection, turn.head.region, each, learnt=learnt.model_dump_json())
                turn.renew(active=turn.active._replace(learnt=learnt))
            version = kept.version if kept else None
            ended = {"outcome": outcome.value, "detail": detail, "version": version}
            builds.amend(turn.connection, turn.head.region, build_id, **ended)
        self._service.metrics.builds.labels(outcome.value).inc()
        tell = logger.error if outcome is BuildOutcome.FAILED else logger.info
        tell("build ended", build=build_id, **ended)
