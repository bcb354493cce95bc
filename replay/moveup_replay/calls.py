"""The calls of a replay: generated, or a trace with its gaps filled in.

Every random value is drawn per call before the replay starts, so all policies face the same calls.
"""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.travel import NO_ROUTE_S
from moveup_contracts.week import WEEK_S

MAX_GENERATED = 5_000_000
NO_ROUTE = "no route to its zone"
_MAX_YEARS = 100


def calls_per_hour(region: Region) -> float:
    """The stated rate, or the one that keeps the fleet as busy as its busy fraction says."""
    settings, calls = region.settings, region.settings.calls
    if calls.per_hour is not None:
        return calls.per_hour
    per_hour = 0.0
    for period in region.periods:
        drive_s = period.drive_s(region.sites.node, region.zones.node).min(axis=0)
        busy_s = settings.response.chute_s + drive_s + region.after_arrival_s(period)
        mean_s = float(period.demand @ (busy_s * (drive_s < NO_ROUTE_S)))
        per_hour += period.time_share * period.units * period.busy_fraction * 3_600 / max(mean_s, 1)
    if not per_hour:
        raise InputError("calls cannot be generated at a busy fraction of 0; set calls.per_hour")
    return per_hour


def generated_calls(region: Region, count: int, seed: int = 0) -> Trace:
    """A Poisson process at each period's rate and demand, from Monday 1 January 2024."""
    if not 1 <= count <= MAX_GENERATED:
        raise InputError(f"the number of calls must be from 1 to {MAX_GENERATED:,}, not {count}")
    rng = np.random.default_rng([seed, 0])
    per_s = calls_per_hour(region) / 3_600
    expected = np.cumsum(rng.exponential(size=count))  # calls expected by the time of each
    span_s = expected[-1] / per_s + 2 * WEEK_S
    if span_s > _MAX_YEARS * 52 * WEEK_S:
        raise InputError(f"{count} calls at this rate take over {_MAX_YEARS} years; ask for fewer")
    start_s = datetime(2024, 1, 1, tzinfo=ZoneInfo(region.settings.time_zone)).timestamp()
    starts, ends, periods = np.array(list(region.calendar.spans(start_s, start_s + span_s))).T
    rates = np.array([per_s * each.call_share / each.time_share for each in region.periods])
    by_end = np.cumsum(rates[periods.astype(int)] * (ends - starts))
    time_s = np.interp(expected, np.append(0, by_end), np.append(start_s, ends))
    zone, period_of = np.zeros(count, int), region.calendar.values(time_s)
    for index, period in enumerate(region.periods):
        own = period_of == index
        zone[own] = rng.choice(len(region.zones), own.sum(), p=period.demand)
    return Trace.of(time_s, zone=zone, lat=region.zones.lat[zone], lon=region.zones.lon[zone])


def completed(trace: Trace, region: Region, seed: int = 0) -> Trace:
    """The trace with durations and hospitals for all calls, less those that no road leads to."""
    calls, count = region.settings.calls, len(trace)
    rng = np.random.default_rng([seed, 1])
    on_scene_s = rng.exponential(calls.on_scene_s, count)
    carried = rng.random(count) < calls.transport_fraction
    # A handover of 0 means no transport, so a transport's is at least a millisecond.
    handover_s = np.maximum(rng.exponential(calls.handover_s, count), 0.001)
    handover_s *= carried | (trace.hospital >= 0)
    hospital = np.where(trace.hospital >= 0, trace.hospital, _nearest_hospitals(region)[trace.zone])
    handover_s = np.where(np.isnan(trace.handover_s), handover_s, trace.handover_s)
    trace = replace(
        trace,
        on_scene_s=np.where(np.isnan(trace.on_scene_s), on_scene_s, trace.on_scene_s),
        handover_s=np.where(hospital >= 0, handover_s, 0),
        hospital=hospital,
    )
    drive_s = region.travel.between(region.sites.node, region.zones.node).min(axis=0)
    reached = drive_s[trace.zone] < NO_ROUTE_S
    if not reached.all():
        skipped = Counter(trace.skipped) + Counter({NO_ROUTE: int((~reached).sum())})
        trace = replace(trace.where(reached), skipped=dict(skipped))
    if not len(trace):
        raise InputError("there are no calls to replay")
    return trace


def urgency(trace: Trace, region: Region) -> Ints:
    """Each call's rank in the queue: 0 is the most urgent, and no priority the least."""
    stated = region.settings.calls.priorities
    others = sorted(set(trace.priority) - set(stated), key=lambda text: (not text, len(text), text))
    rank = {priority: place for place, priority in enumerate([*stated, *others])}
    return np.array([rank[priority] for priority in trace.priority])


def _nearest_hospitals(region: Region) -> Ints:
    """For each zone, or -1 where there is none to drive to."""
    if not len(region.hospitals):
        return np.full(len(region.zones), -1)
    drive_s = region.travel.between(region.zones.node, region.hospitals.node)
    return np.where(drive_s.min(axis=1) < NO_ROUTE_S, drive_s.argmin(axis=1), -1)
