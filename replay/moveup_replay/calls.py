"""The calls of a replay: generated, or a trace with its gaps filled in.

Every random value is drawn per call before the replay starts, so all policies face the same calls.
"""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.random import Generator

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.settings.as_is import HospitalSettings
from moveup_contracts.spread import Spread, multiples
from moveup_contracts.trace import Trace
from moveup_contracts.travel import NO_ROUTE_S
from moveup_contracts.week import WEEK_S, by_hour_of_week, hours_of_week, local_hours

MAX_GENERATED = 5_000_000
NO_ROUTE = "no route to its zone"
_MAX_YEARS = 100


def calls_per_hour(region: Region) -> float:
    if not (per_hour := region.calls_per_hour()):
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
    edges_s, rates = _rates(region, start_s, start_s + span_s)
    by_edge = np.append(0, np.cumsum(per_s * rates * np.diff(edges_s)))
    time_s = np.interp(expected, by_edge, edges_s)
    zone, period_of = np.zeros(count, int), region.calendar.values(time_s)
    for index, period in enumerate(region.periods):
        own = period_of == index
        zone[own] = rng.choice(len(region.zones), own.sum(), p=period.demand)
    return Trace.of(time_s, zone=zone, lat=region.zones.lat[zone], lon=region.zones.lon[zone])


def _rates(region: Region, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The times at which the rate of calls changes, and the rate between them, over its mean."""
    edges_s = np.array([*(span[0] for span in region.calendar.spans(start_s, end_s)), end_s])
    hourly = by_hour_of_week(region.settings.week.calls)
    if np.ptp(hourly):
        edges_s = np.union1d(edges_s, np.arange(start_s, end_s, 3_600))
    period, lengths_s = region.calendar.values(edges_s[:-1]), np.diff(edges_s)
    rates = np.array([each.call_share / each.time_share for each in region.periods])[period]
    if np.ptp(hourly):
        factor = hourly[hours_of_week(region.settings.time_zone).values(edges_s[:-1])]
        means = np.bincount(period, factor * lengths_s) / np.bincount(period, lengths_s)
        rates *= factor / means[period]
    return edges_s, rates


def completed(trace: Trace, region: Region, seed: int = 0) -> Trace:
    """The trace with priorities, durations and hospitals, less the calls that no road leads to."""
    more_rng = np.random.default_rng([seed, 3])
    trace = _with_priorities(trace, region, more_rng)
    hospital = np.where(trace.hospital >= 0, trace.hospital, _hospitals(trace, region, more_rng))
    on_scene_s, handover_s = _durations_s(trace, region, np.random.default_rng([seed, 1]), more_rng)
    handover_s *= _handover_factors(region, hospital, trace.time_s)
    handover_s = np.where(np.isnan(trace.handover_s), handover_s, trace.handover_s)
    on_scene_s = np.where(np.isnan(trace.on_scene_s), on_scene_s, trace.on_scene_s)
    if not len(region.hospitals):  # the unit is away for that long, and then back at the scene
        on_scene_s += handover_s
    handover_s = np.where(hospital >= 0, handover_s, 0)
    trace = replace(trace, on_scene_s=on_scene_s, handover_s=handover_s, hospital=hospital)
    drive_s = region.travel.between(region.sites.node, region.zones.node).min(axis=0)
    reached = drive_s[trace.zone] < NO_ROUTE_S
    if not reached.all():
        skipped = Counter(trace.skipped) + Counter({NO_ROUTE: int((~reached).sum())})
        trace = replace(trace.where(reached), skipped=dict(skipped))
    if not len(trace):
        raise InputError("there are no calls to replay")
    return trace


def _with_priorities(trace: Trace, region: Region, rng: Generator) -> Trace:
    """Calls that have none at all get them by the mix of their period and zone."""
    if (stated := region.settings.priorities) and not any(trace.priority):
        mix = np.cumsum([period.priority_mix for period in region.periods], axis=1)
        below = mix[region.calendar.values(trace.time_s), :-1, trace.zone]  # [call, priority]
        drawn = (below < rng.random((len(trace), 1))).sum(axis=1)
        names = np.array([(each.codes or (each.name,))[0] for each in stated], object)
        return replace(trace, priority=names[drawn])
    return trace


def _durations_s(
    trace: Trace, region: Region, rng: Generator, more_rng: Generator
) -> tuple[Floats, Floats]:
    """On scene and at the hospital. A call that is cancelled on the way has 0 for both."""
    count, priority = len(trace), region.priorities_of(trace.priority)
    on_scene_s, carry, handover_s = (
        draw(size=count) for draw in (rng.exponential, rng.random, rng.exponential)
    )
    cancel = np.where(np.isnan(trace.on_scene_s) & (trace.hospital < 0), more_rng.random(count), 1)
    for index, each in enumerate(region.priorities):
        own = priority == index
        reached = (cancel[own] >= each.cancelled_fraction) | (trace.handover_s[own] > 0)
        carried = (carry[own] < each.transport_fraction) | (trace.hospital[own] >= 0)
        on_scene_s[own] = each.on_scene_s * _shaped(on_scene_s[own], each.on_scene_spread) * reached
        handover_s[own] = each.handover_s * _shaped(handover_s[own], each.handover_spread)
        # A handover of 0 means no transport, so a transport's is at least a millisecond.
        handover_s[own] = np.maximum(handover_s[own], 0.001) * carried * reached
    return on_scene_s, handover_s


def _shaped(exponential: Floats, spread: Spread) -> Floats:
    return multiples(spread, -np.expm1(-exponential)) if spread else exponential


def _hospitals(trace: Trace, region: Region, rng: Generator) -> Ints:
    """The one that each call's crew would choose, or -1 where there is none to drive to."""
    if not len(region.hospitals):
        return np.full(len(trace), -1)
    drive_s = region.travel.between(region.zones.node, region.hospitals.node)
    pull_s = [each.pull_s for each in _hospital_settings(region)]
    felt_s = np.where(drive_s < NO_ROUTE_S, drive_s - pull_s, np.inf)
    chosen = felt_s.argmin(axis=1)[trace.zone]
    if choice_s := region.settings.calls.hospital_choice_s:
        for calls in np.array_split(np.arange(len(trace)), len(trace) // 10_000 + 1):
            whim_s = rng.gumbel(0, choice_s, (len(calls), len(pull_s)))
            chosen[calls] = (felt_s[trace.zone[calls]] - whim_s).argmin(axis=1)
    return np.where(drive_s.min(axis=1)[trace.zone] < NO_ROUTE_S, chosen, -1)


def _handover_factors(region: Region, hospital: Ints, time_s: Floats) -> Floats | int:
    if not (region.settings.hospitals and len(region.hospitals)):
        return 1
    factors = np.array([np.resize(each.handover, 24) for each in _hospital_settings(region)])
    return factors[hospital, local_hours(time_s, region.settings.time_zone)]


def _hospital_settings(region: Region) -> list[HospitalSettings]:
    """As [hospital]. Those of a hospital that has left hospitals.csv no longer matter."""
    stated = {each.id: each for each in region.settings.hospitals}
    return [stated.get(name) or HospitalSettings(id=name) for name in region.hospitals.ids]
