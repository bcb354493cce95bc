"""Statistics of a replay, worked out from its records. Each call has its own standard."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.moves import MoveKind
from moveup_contracts.penalties import SURVIVAL, penalty, survival
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S
from moveup_replay.call_standards import CallStandards
from moveup_replay.intervals import Interval, paired_difference
from moveup_replay.late_causes import counted, late_causes
from moveup_replay.records import Records
from moveup_replay.targets import Attainment, attainments


@dataclass(frozen=True)
class Differences:
    """A policy's figure less that of a baseline, on the same calls."""

    on_time: Interval
    fewer_late: Interval | None  # as a share of the baseline's late calls, if it has any
    mean_penalty: Interval
    mean_response_s: Interval
    p90_response_s: Interval
    expected_survivors: dict[str, Interval]
    weighted_late_saved: Interval  # the baseline's `weighted_late` less the policy's
    fewer_weighted_late: Interval | None
    fewer_late_by_priority: dict[str, Interval | None]


@dataclass(frozen=True)
class Score:
    on_time: float
    mean_penalty: float  # each call counts by its priority's weight
    mean_response_s: float
    p90_response_s: float
    expected_survivors: dict[str, float]  # were every call a cardiac arrest, by survival function
    on_time_by_priority: dict[str, float]
    queued: float  # the share of calls that waited for a unit
    busy_fraction: float
    moves_per_unit_day: float  # every relocation, per 24 hours on duty
    paper_moves_per_unit_day: float  # without trips home above the threshold
    most_moves_per_unit_day: float  # of any one unit
    rejected_moves: int
    mean_relocation_s: float | None
    empty_minutes_per_unit_day: float
    build_s: float
    versus_static: Differences
    versus_as_is: Differences | None  # if the region knows what the agency does
    weighted_late: float  # the share that is late, where each call counts by its priority's weight
    targets: list[Attainment]
    late_by_cause: dict[str, int]
    late_by_priority_and_cause: dict[str, dict[str, int]]

    @property
    def gain(self) -> Differences:
        """Over what the agency does, or over home sites where that is not known."""
        return self.versus_as_is or self.versus_static


def score(
    region: Region,
    trace: Trace,
    records: Records,
    static: Records,
    build_s: float = 0,
    as_is: Records | None = None,
) -> Score:
    standards, response_s = CallStandards(region, trace), records.response_s
    on_time, causes = standards.on_time(response_s), late_causes(standards, records)
    priorities = standards.by_priority.items()
    unit_days = max(records.duty_s.sum(), 1) / DAY_S
    moves = [move for move in records.moves if move.followed and move.kind is MoveKind.RELOCATION]
    paper_drives_s = [move.drive_s for move in moves if not move.above_threshold]
    return Score(
        on_time=float(on_time.mean()),
        mean_penalty=float(_penalties(standards, response_s).mean()),
        mean_response_s=float(response_s.mean()),
        p90_response_s=p90(response_s),
        expected_survivors={name: float(survival(name, response_s).sum()) for name in SURVIVAL},
        on_time_by_priority={name: float(on_time[own].mean()) for name, own in priorities},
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
        versus_as_is=differences(region, trace, records, as_is) if as_is else None,
        weighted_late=float((standards.weight * ~on_time).mean()),
        targets=attainments(standards, response_s),
        late_by_cause=counted(causes),
        late_by_priority_and_cause={name: counted(causes[own]) for name, own in priorities},
    )


def differences(region: Region, trace: Trace, records: Records, baseline: Records) -> Differences:
    standards, time_s = CallStandards(region, trace), trace.time_s
    both_s = records.response_s, baseline.response_s

    def of_mean(outcome: Callable[[Floats], Floats]) -> Interval:
        return paired_difference(time_s, outcome(both_s[0]), outcome(both_s[1]))

    def fewer_of(own: Bools) -> Interval | None:
        return _share(paired_difference(time_s[own], now[own], before[own]), 1 - before[own].mean())

    now, before = (standards.on_time(each_s).astype(float) for each_s in both_s)
    on_time, weight = paired_difference(time_s, now, before), standards.weight
    weighted = paired_difference(time_s, weight * now, weight * before)
    return Differences(
        on_time=on_time,
        fewer_late=_share(on_time, 1 - before.mean()),
        mean_penalty=of_mean(partial(_penalties, standards)),
        mean_response_s=of_mean(np.asarray),
        p90_response_s=paired_difference(time_s, *both_s, p90),
        expected_survivors={
            name: of_mean(partial(survival, name)).scaled(len(trace)) for name in SURVIVAL
        },
        weighted_late_saved=weighted,
        fewer_weighted_late=_share(weighted, (weight * (1 - before)).mean()),
        fewer_late_by_priority={name: fewer_of(own) for name, own in standards.by_priority.items()},
    )


def _share(saved: Interval, late: float) -> Interval | None:
    if not late:
        return None
    share = saved.scaled(1 / float(late))
    return replace(share, high=share.high and min(share.high, 1.0))  # no more than all are saved


def _penalties(standards: CallStandards, response_s: Floats) -> Floats:
    late_by_s = standards.late_by_s(response_s)
    return standards.weight * penalty(standards.region.settings, response_s, late_by_s)


def p90(response_s: Floats) -> float:
    return float(np.quantile(response_s, 0.9))


def moves_per_day_by_unit(records: Records) -> Floats:
    """Relocations per 24 hours on duty, as [unit]."""
    moves = Counter(m.unit for m in records.moves if m.followed and m.kind is MoveKind.RELOCATION)
    return np.array([moves[unit] for unit in records.units]) * DAY_S / np.maximum(records.duty_s, 1)
