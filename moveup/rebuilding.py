"""The service's builds. They run in a process of their own, which alone imports the solver."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools
from moveup_contracts.progress import Progress
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S
from moveup_contracts.wire.admin import BuildOutcome
from moveup_service.nightly import Verdict

_HELD_OUT_CALLS = 100  # at least, since fewer than 50 give no confidence interval


class CallSource(NamedTuple):
    db: str
    trace: Path | None  # None: the log in `db`


def first_tables(region: Region, given: Tables | None, progress: Progress) -> Tables:
    """New tables, or the given ones with the look-ahead policy fitted."""
    from moveup.api.build import build
    from moveup.api.fit import ready_for_lookahead

    if given:
        return ready_for_lookahead(region, given, progress)
    return build(region, progress=progress)


def rebuild(
    region: Region, history: CallSource, active: Tables, now_s: float, progress: Progress
) -> Verdict:
    """Build on the older calls, and judge the result on the newest."""
    from moveup_replay.nightly_gate import compare_tables

    settings = region.settings.nightly
    calls = _recent_calls(region, history, now_s)
    if len(calls) < settings.min_calls:
        detail = f"{len(calls):,} recent calls, and nightly.min_calls is {settings.min_calls:,}"
        return Verdict(BuildOutcome.SKIPPED, detail)
    held_out = _held_out(calls, settings.holdout_days)
    candidate = _candidate(region, calls.where(~held_out), active, progress)
    if _advice(candidate) == _advice(active):
        return Verdict(BuildOutcome.UNCHANGED, f"{len(calls):,} calls gave the same tables")
    compared = compare_tables(region, candidate, active, calls.where(held_out))
    change = compared.on_time.scaled(100)
    detail = (
        f"built on {int((~held_out).sum()):,} calls; on the next {compared.calls:,}, "
        f"on time changes by {change.value:+.2f} points"
    )
    if change.low is not None:
        detail += f" (95%: {change.low:+.2f} to {change.high:+.2f})"
    outcome = BuildOutcome.WORSE if compared.measurably_worse else BuildOutcome.LIVE
    return Verdict(outcome, detail, candidate)


def _recent_calls(region: Region, history: CallSource, now_s: float) -> Trace:
    from moveup.history import logged
    from moveup_offline.files.trace import read_trace

    settings = region.settings.nightly
    span_s = settings.history_days * DAY_S
    if history.trace is None:
        with logged(history.db, region, now_s - span_s) as log:
            return log.calls()
    calls = read_trace(history.trace, region, settings.where)
    return calls.where(calls.time_s > calls.time_s[-1] - span_s)


def _held_out(calls: Trace, days: float) -> Bools:
    """The calls of the last days, but never more than half of them."""
    recent = int((calls.time_s > calls.time_s[-1] - days * DAY_S).sum())
    count = min(max(recent, _HELD_OUT_CALLS), len(calls) // 2)
    return np.arange(len(calls)) >= len(calls) - count


def _candidate(region: Region, calls: Trace, active: Tables, progress: Progress) -> Tables:
    from moveup.api.build import build
    from moveup_offline.estimate import reestimate

    built = build(reestimate(region, calls), previous=active, trace=calls, progress=progress)
    kept = {"rota": active.rota, "lookahead": built.lookahead or active.lookahead}
    return built.model_copy(update=kept)


def _advice(tables: Tables) -> object:
    return [(table.period, table.levels, table.homes) for table in tables.tables], tables.lookahead
