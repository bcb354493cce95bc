"""How the service works, from its calls: periods, delays, durations and the fleet."""

from dataclasses import replace
from math import ceil, sqrt

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.notes import note
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.trace import Trace
from moveup_contracts.week import local_hours
from moveup_offline.estimate.timeline import Timeline, means_by
from moveup_offline.estimate.workload import Jobs, busy_fractions, busy_units
from moveup_offline.estimate.worksheet import Worksheet

_LEAST_SAMPLE = 10
_CALLS_FOR_PERIODS, _HOURS_FOR_PERIODS = 100, 47
_SAMPLE_CALLS = 200_000
_NOT_RECORDED = "the trace does not record it"


def daily_periods(time_s: Floats, time_zone: str) -> list[dict[str, str]]:
    """Three periods of 8 hours, placed so that the night is quietest; none for a short trace."""
    if len(time_s) < _CALLS_FOR_PERIODS or Timeline.of(time_s).hours < _HOURS_FOR_PERIODS:
        return []
    calls = np.bincount(local_hours(time_s[-_SAMPLE_CALLS:], time_zone), minlength=24)
    night = min((23, 0, 22, 1), key=lambda start: np.roll(calls, -start)[:8].sum())
    starts = {"day": night + 8, "evening": night + 16, "night": night}
    return [{"name": name, "start": f"{hour % 24:02}:00"} for name, hour in starts.items()]


def enter_durations(sheet: Worksheet, trace: Trace) -> None:
    sheet.assume("response.threshold_s", "set your own response-time standard")
    dispatch_s = chute_s = np.zeros(0)
    if (responses := trace.responses) is not None:
        first_s = np.full(len(trace), np.nan)
        np.fmin.at(first_s, responses.call, responses.dispatched_s)
        dispatch_s, chute_s = first_s - trace.time_s, responses.en_route_s - responses.dispatched_s
    # The longest delays are waits for a free unit, which a replay adds by itself.
    _enter_mean(sheet, "response.dispatch_s", _capped(dispatch_s), "calls, capped at the top 1%")
    _enter_mean(sheet, "response.chute_s", _capped(chute_s), "responses, capped at the top 1%")
    sheet.assume("response.relocation_delay_s", "before a parked unit sets off for another site")
    sheet.assume("response.relocation_factor", "driving without sirens")
    _enter_mean(sheet, "calls.on_scene_s", trace.on_scene_s, "calls")
    handover_s = trace.handover_s[~np.isnan(trace.handover_s)]
    _enter_mean(sheet, "calls.transport_fraction", (handover_s > 0) * 1.0, "calls", digits=3)
    _enter_mean(sheet, "calls.handover_s", handover_s[handover_s > 0], "transports")
    _enter_priorities(sheet, trace)


def enter_fleet(sheet: Worksheet, region: Region, trace: Trace) -> list[float | None] | None:
    """Enter the units and busy fractions. Gives the units on duty by local hour, if measured."""
    jobs = Jobs.of(trace.responses)
    busy = busy_units(region, trace, jobs)
    room = min(int(region.sites.capacity.sum()), MAX_UNITS)
    by_hour = None
    if jobs and jobs.name_units:
        timeline = Timeline.of(trace.time_s)
        on_duty = timeline.under_way(*jobs.shifts_s())
        hour = local_hours(timeline.moment_s, region.settings.time_zone)
        means = means_by(hour, on_duty, 24).tolist()
        by_hour = [None if np.isnan(units) else round(units, 1) for units in means]
        _enter_units(sheet, timeline.by_period(region, on_duty, on_duty.mean()), room)
    else:
        peak = float(busy.max())
        units = max(peak / max(region.settings.fleet.busy_fraction, 0.01), peak + 3 * sqrt(peak))
        why = f"enough for the {peak:.1f} busy at the peak; set your own"
        sheet.assume("fleet.units", why, max(min(ceil(units), room), 1))
    region = replace(region, settings=sheet.settings)
    region.require_room()
    for key, fraction in busy_fractions(region, busy).items():
        if sheet.is_stated("fleet.busy_fraction") and key.startswith("periods"):
            continue
        if jobs and (by_hour or sheet.is_stated("fleet.units")):
            sheet.measure(key, fraction, "time on calls, over time on duty")
        else:
            sheet.assume(key, "from the calls' rate and durations, and the fleet", fraction)
    if any(each >= period.units for each, period in zip(busy, region.periods, strict=True)):
        note(f"the calls keep up to {busy.max():.1f} units busy: more than the fleet can serve")
    return by_hour


def _enter_units(sheet: Worksheet, on_duty: Floats, room: int) -> None:
    if on_duty.max().round() > room:
        note(f"{on_duty.max():.0f} units were on duty, but the sites have room for only {room}")
    units = np.clip(on_duty.round(), 1, max(room, 1)).astype(int).tolist()
    basis = "on duty on average, judged by the units' responses"
    sheet.measure("fleet.units", max(units), f"the most of any period {basis}")
    if len(set(units)) > 1 and not sheet.is_stated("fleet.units"):
        for index, count in enumerate(units):
            sheet.measure(f"periods.{index}.units", count, basis)


def _enter_mean(sheet: Worksheet, key: str, values: Floats, what: str, digits: int = 0) -> None:
    known = values[~np.isnan(values)]
    if len(known) >= _LEAST_SAMPLE:
        sheet.measure(key, round(float(known.mean()), digits), f"mean of {len(known):,} {what}")
    else:
        sheet.assume(key, "the trace has too few" if len(known) else _NOT_RECORDED)


def _capped(delays_s: Floats) -> Floats:
    known_s = delays_s[~np.isnan(delays_s)]
    # With no delay anywhere, two columns are the same time under different names.
    return np.minimum(known_s, np.quantile(known_s, 0.99)) if known_s.any() else known_s[:0]


def _enter_priorities(sheet: Worksheet, trace: Trace) -> None:
    """In some services 1 is the most urgent, and in others the least. Response times tell."""
    known = np.flatnonzero(~np.isnan(trace.response_s) & (trace.priority != ""))[-_SAMPLE_CALLS:]
    names = sorted(set(trace.priority[known]), key=lambda name: (len(name), name))
    if len(names) > 20:
        return
    times_s = {name: trace.response_s[known][trace.priority[known] == name] for name in names}
    median_s = {name: float(np.median(times_s[name])) for name in names}
    common_s = np.array([median_s[name] for name in names if len(times_s[name]) >= 100])
    if (np.maximum.accumulate(common_s) > 1.2 * common_s).any():
        order = sorted(names, key=median_s.__getitem__)
        sheet.measure("calls.priorities", order, "fastest median response first")
