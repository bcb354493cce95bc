"""When each unit is on duty, from the calls that it was sent to, and those that it was not.

A unit that is on duty and idle gets a steady part of its class's calls. Its *chances* are those
calls, each divided by the units that were free for it. Laid over one week, a unit's dispatches and
chances mark its shifts: chances that pile up without a dispatch are time off. A unit that keeps no
such pattern, as on a rotating roster, is given the shifts that it worked in a typical week.
"""

from dataclasses import dataclass
from datetime import time

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.roster import Shift
from moveup_contracts.week import DAY_S, WEEK_S, Week
from moveup_offline.estimate.factors import Sums
from moveup_offline.estimate.timeline import Timeline, under_way
from moveup_offline.estimate.workload import Jobs

Spans = tuple[Floats, Floats]
"""Starts and ends, in epoch seconds."""

_SLOT_S = 900
_DAY, _WEEK = DAY_S // _SLOT_S, WEEK_S // _SLOT_S
_LONGEST_BREAK = 6  # slots
# In units of log-likelihood: a dispatch while off duty, and a change of duty.
_STRAY, _CHANGE, _USUAL_CHANGE = 7, 8, 1
_ABSENT_CALLS, _ABSENT_S, _MOST_ABSENT = 7, 5 * 3_600, 0.2


@dataclass(frozen=True, eq=False)
class Duties:
    weekly: Bools  # [unit, slot of the week]
    worked: list[Spans]  # [unit]


def duties_of(jobs: Jobs, unit_class: Ints, timeline: Timeline, time_zone: str) -> Duties:
    """The jobs' units are numbered from 0, and `unit_class` is [unit]."""
    slots = Week([(slot * _SLOT_S, slot) for slot in range(_WEEK)], time_zone)
    own = np.split(np.arange(len(jobs.unit)), np.flatnonzero(np.diff(jobs.unit)) + 1)
    seen = _seen_shifts(jobs, own)
    order = np.argsort(jobs.start_s)
    time_s, job_slot = jobs.start_s[order] - 0.5, slots.values(jobs.start_s)
    slot, job_class = job_slot[order], unit_class[jobs.unit[order]]

    def idle(unit: int) -> Bools:
        busy = under_way(jobs.start_s[own[unit]], jobs.end_s[own[unit]], time_s)
        return (busy == 0) & (job_class == unit_class[unit])

    units = range(len(own))
    free = sum(idle(unit) * under_way(*seen[unit], time_s) for unit in units)
    chance = 1 / np.maximum(free, 1)  # [job, in order of time]

    def missed(unit: int, chances: Floats) -> Floats:
        """The chances that went by between each of the unit's jobs and its next."""
        sent_at = np.searchsorted(time_s, jobs.start_s[own[unit]] - 0.5, side="right")
        return np.diff(np.append(0, np.cumsum(chances * idle(unit)))[sent_at])

    sent = np.array([np.bincount(job_slot[rows], minlength=_WEEK) for rows in own])
    chances = np.array([np.bincount(slot, chance * idle(unit), _WEEK) for unit in units])
    rate = np.array([_usual_rate(missed(unit, chance)) for unit in units])
    weekly = _pattern(sent, chances, rate, by_weekday=timeline.hours >= 13 * 24)

    first_s, last_s = timeline.moment_s[0], max(timeline.moment_s[-1], time_s[-1]) + _SLOT_S
    moment_s = np.arange(first_s // _SLOT_S * _SLOT_S, last_s, _SLOT_S)
    moment_slot = slots.values(moment_s + 1)
    worked, irregular = [], []
    for unit, rows in enumerate(own):
        on = weekly[unit, moment_slot]
        edges_s = np.concatenate([[first_s], jobs.start_s[rows], [last_s]])
        rostered = np.append(0, np.cumsum(chance * weekly[unit, slot] * idle(unit)))
        calls = rate[unit] * np.diff(rostered[np.searchsorted(time_s, edges_s)])
        wait_s = np.diff(np.interp(edges_s, moment_s, np.cumsum(on) * _SLOT_S))
        absent_s = wait_s[(calls > _ABSENT_CALLS) & (wait_s > _ABSENT_S)].sum()
        if len(rows) >= 10 and absent_s < _MOST_ABSENT * wait_s.sum():
            changes_s = moment_s[0] + _SLOT_S * np.flatnonzero(np.diff(on, prepend=0, append=0))
            worked.append((changes_s[::2], changes_s[1::2]))
        else:
            worked.append(seen[unit])
            irregular.append(unit)
    if irregular:
        present = np.array([under_way(*seen[unit], moment_s + _SLOT_S / 2) for unit in irregular])
        weekly[irregular] = _typical_week(present > 0, moment_slot)
    return Duties(weekly, worked)


def as_shifts(on: Bools) -> tuple[Shift, ...]:
    """A week's slots as shifts of at most a day. None at all means always on duty."""
    if on.all():
        return ()
    runs = _runs(on)
    gaps = [(start - runs[at - 1][1]) % _WEEK for at, (start, _) in enumerate(runs)]
    first = int(np.argmax(gaps))
    shifts: list[list[int]] = []  # each holds its start, its breaks' starts and ends, and its end
    for gap, (start, end) in [*zip(gaps, runs, strict=True)][first:] + [
        (gap, (start + _WEEK, end + _WEEK))
        for gap, (start, end) in zip(gaps[:first], runs, strict=False)
    ]:
        if shifts and gap <= _LONGEST_BREAK and end - shifts[-1][0] <= _DAY:
            shifts[-1] += start, end
        else:
            shifts += ([each, min(each + _DAY, end)] for each in range(start, end, _DAY))
    days: dict[tuple[time, ...], list[int]] = {}
    for edges in shifts:
        clocks = tuple(time(*divmod(edge % _DAY * _SLOT_S // 60, 60)) for edge in edges)
        days.setdefault(clocks, []).append(edges[0] // _DAY % 7)
    return tuple(
        Shift(start, end, tuple(sorted(on_days)), tuple(zip(rest[::2], rest[1::2], strict=True)))
        for (start, *rest, end), on_days in days.items()
    )


def _runs(on: Bools) -> list[tuple[int, int]]:
    """The start and end of each stretch on duty. The last may run into the next week."""
    starts, ends = np.flatnonzero(on & ~np.roll(on, 1)), np.flatnonzero(~on & np.roll(on, 1))
    if ends[0] < starts[0]:
        ends = np.append(ends[1:], ends[0] + _WEEK)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _seen_shifts(jobs: Jobs, own: list[Ints]) -> list[Spans]:
    """A last job often runs past the end of its shift, and a replay adds that by itself."""
    overrun_s = 0.3 * float(np.mean(jobs.end_s - jobs.start_s))
    opens, on_s, off_s = jobs.openings_s()
    last_s = jobs.start_s[np.roll(opens, -1)]
    off_s = np.maximum(off_s - overrun_s, last_s + _SLOT_S)
    cuts = np.cumsum([opens[rows].sum() for rows in own])[:-1]
    return list(zip(np.split(on_s, cuts), np.split(off_s, cuts), strict=True))


def _usual_rate(missed: Floats) -> float:
    """Dispatches per chance, by the median: the nights off do not move that much."""
    return float(np.log(2) / max(np.median(missed), 0.2)) if len(missed) >= 5 else 1


def _pattern(sent: Ints, chances: Sums, rate: Floats, by_weekday: bool) -> Bools:
    """Both arrays are [unit, slot of the week]. Single days depart from the daily pattern only on
    good evidence, and start and end at its times if they can."""
    for _ in range(2):
        evidence = _STRAY * sent - rate[:, None] * chances
        by_day = evidence.reshape(-1, 7, _DAY).sum(axis=1)
        on = np.tile(_likeliest(by_day, np.full(by_day.shape, _CHANGE)), 7)
        if by_weekday:
            cost = np.where(on != np.roll(on, 1, axis=1), _USUAL_CHANGE, _CHANGE)
            on = _likeliest(evidence + np.where(on, 0.02, -0.02), cost)
        rate = ((sent * on).sum(axis=1) + rate) / ((chances * on).sum(axis=1) + 1)
    return on


def _likeliest(evidence: Floats, cost: Ints) -> Bools:
    """Viterbi's path, three times round the circle so that the middle round has no ends."""
    length = evidence.shape[1]
    evidence, cost = np.tile(evidence.T, (3, 1)), np.tile(cost.T, (3, 1))
    lead = np.zeros(evidence.shape)  # of the best path that is on duty, over the best that is off
    for slot in range(len(lead)):
        lead[slot] = evidence[slot] + np.clip(lead[slot - 1], -cost[slot], cost[slot])
    on = lead > 0
    for slot in range(len(lead) - 2, length - 1, -1):
        on[slot] = np.where(abs(lead[slot]) > cost[slot + 1], on[slot], on[slot + 1])
    return on[length : 2 * length].T


def _typical_week(present: Bools, slot: Ints) -> Bools:
    """Of `present[unit, moment]`, the week that is staffed most like the mean one. Where less than
    a week was seen, a day is like the nearest of its kind that was."""
    staffed = present.sum(axis=0)
    ends = range(len(slot), min(_WEEK, len(slot)) - 1, -_WEEK)
    usual = staffed[staffed > 0].mean() if staffed.any() else 0
    end = min(ends, key=lambda end: abs(staffed[max(end - _WEEK, 0) : end].mean() - usual))
    moments = np.arange(max(end - _WEEK, 0), end)
    seen = np.full(_WEEK, -1)
    seen[slot[moments]] = moments
    source, is_weekend = seen.copy(), np.arange(_WEEK) >= 5 * _DAY
    for any_kind in (False, True):
        for days in (2, 1, 3, 4, 5, 6):
            fits = (source < 0) & (any_kind | (np.roll(is_weekend, days * _DAY) == is_weekend))
            source[fits] = np.roll(seen, days * _DAY)[fits]
    return present[:, source] & (source >= 0)
