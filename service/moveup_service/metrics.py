"""Prometheus metrics. Counters are this replica's own; gauges describe the whole region."""

import time
from collections import Counter as Tally
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import product

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from sqlalchemy import Connection

from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_contracts.wire.admin import BuildOutcome, DeliveryState
from moveup_service import alerts, views
from moveup_service.engine import FleetView
from moveup_service.replica import Replica
from moveup_service.store import outbox, versions
from moveup_service.store.builds import recent_builds
from moveup_service.store.database import StoreDown

_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5)


class Metrics:
    def __init__(self, replica: Replica) -> None:
        self._replica, self._started_s = replica, replica.now_s()
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self._decision_s = Histogram(
            "moveup_decision_seconds",
            "From validated events to their commit.",
            buckets=_BUCKETS_S,
            registry=self.registry,
        )
        events = self._counter("events", "Events taken.", "result")
        self._new, self._duplicates = events.labels("new"), events.labels("duplicate")
        self.ignored = events.labels("ignored")
        moves = self._counter("moves", "States that moves took.", "kind", "state")
        self.errors = self._counter("http_errors", "Requests that were refused.", "status")
        self.attempts = self._counter("webhook_attempts", "Webhooks sent.", "endpoint", "result")
        self.builds = self._counter("builds", "Builds that ended.", "outcome")
        # A rate needs a series to exist before its first count.
        self._moves = {labels: moves.labels(*labels) for labels in product(MoveKind, MoveState)}
        for status in (401, 403, 413, 422, 500, 503):
            self.errors.labels(status)

    def took(self, new: int, duplicates: int, seconds: float) -> None:
        self._decision_s.observe(seconds)
        self._new.inc(new)
        self._duplicates.inc(duplicates)

    def moved(self, changes: Iterable[Move]) -> None:
        for move in changes:
            self._moves[move.kind, move.state].inc()

    def collect(self) -> Iterator[Metric]:
        replica = self._replica
        with suppress(StoreDown):
            yield from self._from_store()
        yield _gauge("ready", "1 while it can store and decide.", replica.trouble is None)
        yield _gauge("shadow", "1 in shadow mode.", replica.mode.shadow)
        now_s, feed = replica.now_s(), replica.head.feed
        silence_s = max(now_s - (feed.status_s or self._started_s), 0)
        yield _gauge("feed_silence_seconds", "Since the last current status.", silence_s)
        silence_s = max(now_s - (feed.fix_s or now_s), 0)
        yield _gauge("position_silence_seconds", "Since the newest fix; 0 with none.", silence_s)
        yield _gauge("feed_lag_seconds", "How late the last statuses arrived.", feed.lag_s)

    def _from_store(self) -> list[Metric]:
        with self._replica.reading() as turn:
            view = turn.engine.view(turn.now_s)
            raised = Tally(kind for kind, _ in alerts.current(self._replica, turn))
        building = views.building(self._replica, turn) is not None
        stale = sum(
            unit.stale for unit in view.units if unit.status == "available" and not unit.silent
        )
        head = turn.head
        with self._replica.database.reading() as connection:
            age_s = time.time() - (
                versions.created_s(connection, head.region, head.version)
                if head.version
                else head.created_s
            )
            ended = [
                build.outcome
                for build in recent_builds(connection, head.region)
                if build.outcome is not BuildOutcome.RUNNING
            ]
            failed = ended[:1] == [BuildOutcome.FAILED]
            return [
                _gauge("level", "Free units.", view.level),
                _gauge("expected_coverage", "Once all are at their sites.", view.expected_coverage),
                _gauge("coverage_now", "From where the free units are.", view.coverage_now),
                _gauges("coverage_by_priority", "Expected.", "priority", view.coverage_by_priority),
                _gauges("free_by_class", "Free units.", "class", self._by_known_class(view)),
                _gauge("open_moves", "Proposed or accepted.", len(view.moves)),
                _gauge("stale_units", "Free units without a recent fix.", stale),
                _gauge("table_age_seconds", "Since the active tables were made.", age_s),
                _gauge("tables_pinned", "1 while builds may not replace them.", head.pinned),
                _gauge("last_build_failed", "1 if the last build failed.", failed),
                _gauge("building", "1 while tables are built for a start or a change.", building),
                _gauge("overrides", "Those in force.", len(turn.amendments.in_force)),
                _gauges("alerts", "Those that are raised.", "kind", raised),
                *self._from_outbox(connection),
            ]

    def _by_known_class(self, view: FleetView) -> dict[str, int]:
        """A feed's own spellings must not become labels, of which there could be no end."""
        region = self._replica.region
        free = dict.fromkeys(region.classes, 0)
        for name, count in view.free_by_class.items():
            free[region.classes[region.class_of(name)]] += count
        return free

    def _from_outbox(self, connection: Connection) -> list[Metric]:
        gauges = [
            GaugeMetricFamily(f"moveup_{name}", meaning, labels=["endpoint"])
            for name, meaning in (
                ("outbox_pending", "Deliveries that wait."),
                ("outbox_age_seconds", "Of the oldest delivery that waits."),
                ("outbox_failed", "Deliveries that were given up."),
                ("endpoint_disabled", "1 after it answered 410."),
            )
        ]
        for queue in self._replica.queues:
            pending = outbox.backlog(connection, queue, DeliveryState.PENDING)
            failed, _ = outbox.backlog(connection, queue, DeliveryState.FAILED)
            values = (*pending, failed, outbox.standing(connection, queue).disabled)
            for gauge, value in zip(gauges, values, strict=True):
                gauge.add_metric([queue.endpoint], value)
        return [*gauges]

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"moveup_{name}", meaning, labels, registry=self.registry)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"moveup_{name}", meaning, value=value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"moveup_{name}", meaning, labels=[label])
    for each, value in values.items():
        family.add_metric([each], value)
    return family
