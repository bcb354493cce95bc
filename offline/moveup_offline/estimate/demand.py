"""Demand by zone and period, smoothed so that a quiet zone is not taken as empty.

A zone's count is Poisson, with a mean that is gamma distributed around what is expected of it:
its neighbours' mean or, within a period, its share of all calls. The estimate is the posterior
mean, (count + α) / (1 + α / expected), and α is the one under which the counts are likeliest.
So few calls are smoothed much, and many hardly at all.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import gammaln

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import cartesian_m
from moveup_contracts.region import Region, Zones
from moveup_contracts.trace import Trace
from moveup_contracts.week import hours_of_week, local_hours
from moveup_offline.estimate.factors import through_the_week
from moveup_offline.estimate.timeline import Timeline

_NEIGHBOURS = 6
_STRENGTHS = np.geomspace(0.25, 256, 31)  # the values of α that are tried
_PRIOR_CALLS = 5  # the weight of a period's earlier rate
_CALLS_FOR_PERIODS, _HOURS_FOR_PERIODS = 100, 47
_SAMPLE_CALLS = 200_000


def first_demand(zones: Zones, zone: Ints) -> Floats:
    """Calls in each zone, where the neighbours are all there is to go on."""
    counts = np.bincount(zone, minlength=len(zones))
    if len(zones) == 1:
        return counts.astype(float)
    points = cartesian_m(zones.lat, zones.lon)
    _, near = cKDTree(points).query(points, range(2, min(_NEIGHBOURS + 1, len(zones)) + 1))
    return shrunk(counts, counts[near].mean(axis=1))


def with_demand(region: Region, trace: Trace, demand: Floats) -> Region:
    """The region with this demand, and with the trace's spread of it over the periods."""
    by_period = {}
    if region.settings.periods:
        period_of = region.calendar.values(trace.time_s)
        shares = period_rates(region, trace) * [period.time_share for period in region.periods]
        for index, period in enumerate(region.periods):
            counts = np.bincount(trace.zone[period_of == index], minlength=len(demand))
            own = shrunk(counts, demand) if counts.any() else demand
            by_period[period.name] = _tidy(
                own / own.sum() * len(trace) * shares[index] / shares.sum()
            )
    zones = replace(region.zones, demand=_tidy(demand), period_demand=by_period)
    if region.settings.priorities and any(trace.priority):
        zones = replace(zones, priority_demand=_by_priority(region, trace, demand))
    return replace(region, zones=zones)


def _by_priority(region: Region, trace: Trace, demand: Floats) -> dict[str, Floats]:
    """Each is drawn towards the part of the demand that it had before."""
    before = np.sum([p.call_share * p.priority_demand for p in region.periods], axis=0) + 1e-12
    before *= demand / before.sum(axis=0) / demand.sum()
    priority, known = region.priorities_of(trace.priority), trace.priority != ""
    by_name = {}
    for index, (each, expected) in enumerate(zip(region.priorities, before, strict=True)):
        counts = np.bincount(trace.zone[known & (priority == index)], minlength=len(demand))
        own = shrunk(counts, expected) if counts.any() else 0
        by_name[each.name] = _tidy(own + _PRIOR_CALLS * expected)
    return by_name


def daily_periods(time_s: Floats, time_zone: str) -> list[dict[str, str]]:
    """Three periods of 8 hours, placed so that the night is quietest; none for a short trace."""
    if len(time_s) < _CALLS_FOR_PERIODS or Timeline.of(time_s).hours < _HOURS_FOR_PERIODS:
        return []
    calls = np.bincount(local_hours(time_s[-_SAMPLE_CALLS:], time_zone), minlength=24)
    night = min((23, 0, 22, 1), key=lambda start: np.roll(calls, -start)[:8].sum())
    starts = {"day": night + 8, "evening": night + 16, "night": night}
    return [{"name": name, "start": f"{hour % 24:02}:00"} for name, hour in starts.items()]


def hourly_rates(region: Region, trace: Trace) -> Floats:
    """Each hour of the week's rate of calls, over that of its period."""
    timeline, hours = Timeline.of(trace.time_s), hours_of_week(region.settings.time_zone)
    usual = period_rates(region, trace)[region.calendar.values(timeline.moment_s)]
    expected = np.bincount(hours.values(timeline.moment_s), usual * timeline.step_h, 7 * 24)
    observed = np.bincount(hours.values(trace.time_s), minlength=7 * 24)
    return through_the_week(observed, expected, 1, timeline.hours)


def period_rates(region: Region, trace: Trace) -> Floats:
    """Calls per hour in each period. One that was hardly watched keeps its relative rate."""
    timeline, periods = Timeline.of(trace.time_s), region.periods
    moments = np.bincount(region.calendar.values(timeline.moment_s), minlength=len(periods))
    calls = np.bincount(region.calendar.values(trace.time_s), minlength=len(periods))
    hours = moments * timeline.step_h
    relative = np.array([max(period.call_share / period.time_share, 0.01) for period in periods])
    expected = relative * len(trace) / (relative @ hours)
    return (calls + _PRIOR_CALLS) / (hours + _PRIOR_CALLS / expected)


def shrunk(counts: Ints, expected: Floats) -> Floats:
    """The counts drawn towards `expected`, which is in any unit. The total stays the same."""
    total = counts.sum()
    # One call's worth is spread over all zones, so that none is ruled out.
    mean = (expected / (expected.sum() or 1) * total + 1 / len(counts)) * total / (total + 1)
    alpha = _STRENGTHS[:, None]
    likelihood = (
        gammaln(counts + alpha)
        - gammaln(alpha)
        + alpha * np.log(alpha / (alpha + mean))
        + counts * np.log(mean / (alpha + mean))
    )
    best = _STRENGTHS[likelihood.sum(axis=1).argmax()]
    estimate = (counts + best) / (1 + best / mean)
    return estimate * total / estimate.sum()


def _tidy(demand: Floats) -> Floats:
    return np.array([float(f"{calls:.6g}") for calls in demand])
