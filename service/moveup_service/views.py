"""The service's state in the form that it is sent in."""

import time
from typing import Any

from moveup_contracts.wire.base import utc, utc_or_none
from moveup_contracts.wire.moves import WireMove
from moveup_contracts.wire.state import Change, ChangedMove, Heartbeat, SiteState, State, UnitState
from moveup_service.engine import FleetView, UnitView
from moveup_service.replica import Replica
from moveup_service.store import log


def heartbeat(replica: Replica) -> Heartbeat:
    """From memory, so that it also works while the database does not."""
    now_s, heard_s = replica.now_s(), replica.head.heard_s
    silence_s = None if heard_s is None else max(0.0, now_s - heard_s)
    return Heartbeat(
        time=utc(now_s),
        ready=replica.trouble is None,
        feed_silence_s=silence_s,
        feed_silent=silence_s is None or silence_s > replica.region.settings.feed.silent_s,
    )


def state(replica: Replica) -> State:
    with replica.reading() as turn:
        view = turn.engine.view(turn.now_s)
    clock = replica.clock
    return State(
        **_summary(replica, turn.head, view),
        region=replica.name,
        policy=replica.region.settings.policy.name,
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
    touched = {unit for entry in entries for unit in entry.units}
    return Change(
        **_summary(replica, turn.head, view),
        units=[_unit(unit) for unit in view.units if unit.id in touched],
        moves=[ChangedMove.of(move, by=by) for entry in entries for move, by in entry.moves],
    )


def _summary(replica: Replica, head: log.Head, view: FleetView) -> dict[str, Any]:
    return dict(heartbeat(replica)) | {
        "sequence": head.seq,
        "level": view.level,
        "threshold": view.threshold,
        "period": view.period,
        "expected_coverage": view.expected_coverage,
        "tables_version": head.version,
        "sites": [SiteState(**vars(site)) for site in view.sites],
    }


def _unit(unit: UnitView) -> UnitState:
    return UnitState(
        **vars(unit),
        fix_time=utc_or_none(unit.fix_s),
        status_time=utc_or_none(unit.since_s),
        arrival_time=utc_or_none(unit.arrive_s),
        held_until=utc_or_none(unit.held_until_s),
    )
