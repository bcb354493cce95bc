"""The service's state in the form that it is sent in."""

import time
from typing import Any

from moveup_contracts.wire.alerts import WireAlert
from moveup_contracts.wire.base import utc, utc_or_none
from moveup_contracts.wire.moves import WireMove
from moveup_contracts.wire.state import Change, ChangedMove, Heartbeat, SiteState, State, UnitState
from moveup_service import alerts, table_versions
from moveup_service.engine import FleetView, UnitView
from moveup_service.replica import Replica, Turn
from moveup_service.store import log


def heartbeat(replica: Replica) -> Heartbeat:
    """From memory, so that it also works while the database does not."""
    now_s, feed = replica.now_s(), replica.head.feed
    silence_s, fix_silence_s = (
        None if time_s is None else max(0.0, now_s - time_s)
        for time_s in (feed.status_s, feed.fix_s)
    )
    return Heartbeat(
        time=utc(now_s),
        ready=replica.trouble is None,
        feed_silence_s=silence_s,
        feed_silent=silence_s is None or silence_s > replica.region.settings.feed.silent_s,
        position_silence_s=fix_silence_s,
        feed_lag_s=feed.lag_s,
    )


def building(replica: Replica, turn: Turn) -> str | None:
    if replica.factory.stood_in:
        return "the policy's compiled code"
    need = table_versions.need(replica, turn)
    return need.work.value if need and not replica.build_failure else None


def state(replica: Replica) -> State:
    with replica.reading() as turn:
        view = turn.engine.view(turn.now_s)
        summary = _summary(replica, turn, view)
    clock = replica.clock
    return State(
        **summary,
        region=replica.name,
        clock="events" if clock is None else "wall" if clock is time.time else "simulated",
        shadow=replica.mode.shadow,
        units=[_unit(unit) for unit in view.units],
        moves=[WireMove.of(move) for move in view.moves],
    )


def change_since(replica: Replica, seq: int) -> Change | None:
    """All that followed transaction `seq`, or None if the journal does not reach back to it."""
    with replica.reading() as turn:
        if not log.remembers(turn.head, seq):
            return None
        entries = list(log.entries_after(turn.connection, replica.name, seq))
        view = turn.engine.view(turn.now_s)
        summary = _summary(replica, turn, view)
    touched = {unit for entry in entries for unit in entry.units}
    return Change(
        **summary,
        units=[_unit(unit) for unit in view.units if unit.id in touched],
        removed=sorted(touched - {unit.id for unit in view.units}),
        moves=[ChangedMove.of(move, by=by) for entry in entries for move, by in entry.moves],
    )


def _summary(replica: Replica, turn: Turn, view: FleetView) -> dict[str, Any]:
    return dict(heartbeat(replica)) | {
        "sequence": turn.head.seq,
        "level": view.level,
        "threshold": view.threshold,
        "period": view.period,
        "expected_coverage": view.expected_coverage,
        "coverage_now": view.coverage_now,
        "coverage_by_priority": view.coverage_by_priority,
        "free_by_class": view.free_by_class,
        "tables_version": turn.head.version or 0,
        "building": building(replica, turn),
        "policy": turn.engine.region.settings.policy.name,
        "alerts": [WireAlert.of(alert) for alert in alerts.current(replica, turn).values()],
        "sites": [SiteState(**vars(site)) for site in view.sites],
    }


def _unit(unit: UnitView) -> UnitState:
    return UnitState(
        **vars(unit) | {"unit_class": unit.unit_class or None},
        fix_time=utc_or_none(unit.fix_s),
        status_time=utc_or_none(unit.since_s),
        arrival_time=utc_or_none(unit.arrive_s),
        held_until=utc_or_none(unit.held_until_s),
    )
