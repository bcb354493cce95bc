"""What a nightly build does: learn from the older calls, and judge the result on the newest."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from moveup_contracts.arrays import Bools
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S
from moveup_contracts.wire.admin import BuildOutcome
from moveup_service.learnt import Learnt
from moveup_service.nightly.succession import succeeding, within_plan
from moveup_service.store.history import logged

_HELD_OUT_CALLS = 100  # at least, since fewer than 50 give no confidence interval


class CallSource(NamedTuple):
    db: str
    trace: Path | None  # None: the log in `db`


class Judgement(Protocol):
    @property
    def on_time(self) -> Any: ...  # the change: its `value`, and `low` and `high` if known
    @property
    def measurably_worse(self) -> bool: ...


class Workshop(NamedTuple):
    """What a build needs from the other parts."""

    read: Callable[[Path], Trace]
    estimate: Callable[[Region, Trace], Region]
    build: Callable[[Region, Tables, Trace], Tables]  # the nearest to those that it is given
    gate: Callable[[Region, Tables, Tables, Trace], Judgement]  # of a candidate, against the active


class Verdict(NamedTuple):
    outcome: BuildOutcome  # LIVE: the candidate may go live
    detail: str
    candidate: Tables | None = None
    learnt: Learnt | None = None


def rebuild(
    region: Region, source: CallSource, active: Tables, now_s: float, workshop: Workshop
) -> Verdict:
    settings = region.settings.nightly
    span_s = settings.history_days * DAY_S
    if source.trace is None:
        with logged(source.db, region, now_s - span_s) as log:
            calls = log.calls()
    else:
        calls = workshop.read(source.trace)
        calls = calls.where(calls.time_s > calls.time_s[-1] - span_s)
    if len(calls) < settings.min_calls:
        detail = f"{len(calls):,} recent calls, and nightly.min_calls is {settings.min_calls:,}"
        return Verdict(BuildOutcome.SKIPPED, detail)
    held_out = _held_out(calls, settings.holdout_days)
    older, newest = calls.where(~held_out), calls.where(held_out)
    estimated = workshop.estimate(region, older)
    candidate = succeeding(workshop.build(within_plan(estimated, active), active, older), active)
    learnt = Learnt.between(region, estimated)
    if _advice(candidate) == _advice(active):
        return Verdict(
            BuildOutcome.UNCHANGED, f"{len(calls):,} calls gave the same tables", None, learnt
        )
    judged = workshop.gate(estimated, candidate, active, newest)
    change = judged.on_time.scaled(100)
    detail = f"built on {len(older):,} calls; on the next {len(newest):,}, "
    detail += f"on time changes by {change.value:+.2f} points"
    if change.low is not None:
        detail += f" (95%: {change.low:+.2f} to {change.high:+.2f})"
    outcome = BuildOutcome.WORSE if judged.measurably_worse else BuildOutcome.LIVE
    return Verdict(outcome, detail, candidate, learnt)


def _held_out(calls: Trace, days: float) -> Bools:
    """The calls of the last days, but never more than half of them."""
    recent = int((calls.time_s > calls.time_s[-1] - days * DAY_S).sum())
    count = min(max(recent, _HELD_OUT_CALLS), len(calls) // 2)
    return np.arange(len(calls)) >= len(calls) - count


def _advice(tables: Tables) -> object:
    return [(table.period, table.split) for table in tables.tables], tables.lookahead
