"""Statistics of a replay, worked out from its records."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.moves import MoveKind
from moveup_contracts.penalties import SURVIVAL, penalty_of, survival
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S
from moveup_replay.intervals import Interval, paired_difference
from moveup_replay.records import Records

_MOST_PRIORITIES = 20


@dataclass(frozen=True)
class Differences:
    """A policy's figure less that of a baseline, on the same calls."""

    on_time: Interval
    fewer_late: Interval | None  # as a share of the baseline's late calls, if it has any
    mean_penalty: Interval
    mean_response_s: Interval
    p90_response_s: Interval
    expected_survivors: dict[str, Interval]


@dataclass(frozen=True)
class Score:
    on_time: float
    mean_penalty: float
    mean_response_s: float
    p90_response_s: float
    expected_survivors: dict[str, float]  # were every call a cardiac arrest, by survival function
    on_time_by_priority: dict[str, float]
    queued: float  # the share of calls that found no unit free
    busy_fraction: float
    moves_per_unit_day: float  # every relocation, per 24 hours on duty
    paper_moves_per_unit_day: float  # without trips home above the threshold
    most_moves_per_unit_day: float  # of any one unit
    rejected_moves: int
    mean_relocation_s: float | None
    empty_minutes_per_unit_day: float
    build_s: float
    versus_static: Differences


def score(
    region: Region, trace: Trace, records: Records, static: Records, build_s: float = 0
) -> Score:
    response_s = records.response_s
    on_time = in_time(region, response_s)
    unit_days = max(records.duty_s.sum(), 1) / DAY_S
    moves = [move for move in records.moves if move.followed and move.kind is MoveKind.RELOCATION]
    paper_drives_s = [move.drive_s for move in moves if not move.above_threshold]
    priorities = sorted(set(trace.priority) - {""})[:_MOST_PRIORITIES]
    return Score(
        on_time=float(on_time.mean()),
        mean_penalty=float(penalty_of(region.settings)(response_s).mean()),
        mean_response_s=float(response_s.mean()),
        p90_response_s=p90(response_s),
        expected_survivors={name: float(survival(name, response_s).sum()) for name in SURVIVAL},
        on_time_by_priority={p: float(on_time[trace.priority == p].mean()) for p in priorities},
        queued=float((records.wait_s > 0).mean()),
        busy_fraction=min(float(records.busy_s.sum() / DAY_S / unit_days), 1.0),
        moves_per_unit_day=float(len(moves) / unit_days),
        paper_moves_per_unit_day=float(len(paper_drives_s) / unit_days),
        most_moves_per_unit_day=float(moves_per_day_by_unit(records).max()),
        rejected_moves=sum(not move.followed for move in records.moves),
        mean_relocation_s=float(np.mean(paper_drives_s)) if paper_drives_s else None,
        empty_minutes_per_unit_day=float(records.empty_s.sum() / 60 / unit_days),
        build_s=build_s,
        versus_static=differences(region, trace, records, static),
    )


def differences(region: Region, trace: Trace, records: Records, baseline: Records) -> Differences:
    def of_mean(outcome: Callable[[Floats], Floats]) -> Interval:
        both = outcome(records.response_s), outcome(baseline.response_s)
        return paired_difference(trace.time_s, *both)

    on_time = of_mean(lambda response_s: in_time(region, response_s))
    late = 1 - float(in_time(region, baseline.response_s).mean())
    return Differences(
        on_time=on_time,
        fewer_late=on_time.scaled(1 / late) if late else None,
        mean_penalty=of_mean(penalty_of(region.settings)),
        mean_response_s=of_mean(np.asarray),
        p90_response_s=paired_difference(
            trace.time_s, records.response_s, baseline.response_s, p90
        ),
        expected_survivors={
            name: of_mean(partial(survival, name)).scaled(len(trace)) for name in SURVIVAL
        },
    )


def in_time(region: Region, response_s: Floats) -> Floats:
    """1 for a response that is on time, and 0 for a late one."""
    return (response_s <= region.standard.limit_s).astype(float)


def p90(response_s: Floats) -> float:
    return float(np.quantile(response_s, 0.9))


def moves_per_day_by_unit(records: Records) -> Floats:
    """Relocations per 24 hours on duty, as [unit]."""
    moves = Counter(m.unit for m in records.moves if m.followed and m.kind is MoveKind.RELOCATION)
    return np.array([moves[unit] for unit in records.units]) * DAY_S / np.maximum(records.duty_s, 1)
