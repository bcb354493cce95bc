"""Bringing a region up to date with newer calls."""

from typing import Any

import numpy as np

from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_offline.estimate.demand import period_rates, shrunk, with_demand
from moveup_offline.estimate.timeline import Timeline
from moveup_offline.estimate.workload import Jobs, busy_fractions, busy_units

_LEAST_HOURS = 12
_PRIOR_CALLS = 50  # what the earlier shares of the priorities count for


def reestimate(region: Region, trace: Trace) -> Region:
    """The same places, with the demand, priorities, call rate and busy fractions of the trace.

    The region's own demand is the prior, so a few calls change it little. Under half a day of
    calls leaves the rate and the busy fractions as they are.
    """
    trace = trace.where(trace.zone >= 0)
    if not len(trace):
        return region
    counts = np.bincount(trace.zone, minlength=len(region.zones))
    updated = with_demand(region, trace, shrunk(counts, region.zones.demand))
    if (stated := region.settings.priorities) and (known := trace.priority != "").any():
        updated = updated.changed(_shares(region, trace.where(known), len(stated)))
    if Timeline.of(trace.time_s).hours < _LEAST_HOURS:
        return updated
    busy = busy_units(updated, trace, Jobs.of(trace.responses))
    per_hour = {"calls.per_hour": calls_per_hour(region, trace)}
    return updated.changed(busy_fractions(updated, busy) | per_hour)


def _shares(region: Region, trace: Trace, count: int) -> dict[str, Any]:
    """Those of the priorities, over the week and in each period that has its own."""
    priority, period_of = region.priorities_of(trace.priority), region.calendar.values(trace.time_s)
    shares: dict[str, Any] = {}
    mixes = []
    for index, period in enumerate(region.periods):
        counts = np.bincount(priority[period_of == index], minlength=count)
        mix = counts + _PRIOR_CALLS * period.priority_demand.sum(axis=1)
        mixes.append(mix / mix.sum() * period.call_share)
        if region.settings.periods and region.settings.periods[index].shares:
            names = (each.name for each in region.priorities)
            shares[f"periods.{index}.shares"] = dict(
                zip(names, (mix / mix.sum()).round(4).tolist(), strict=True)
            )
    overall = np.sum(mixes, axis=0).round(4).tolist()
    return shares | {f"priorities.{index}.share": share for index, share in enumerate(overall)}


def calls_per_hour(region: Region, trace: Trace) -> float:
    """Over a whole week, whichever hours the trace covers."""
    rate = period_rates(region, trace) @ [period.time_share for period in region.periods]
    return min(float(f"{rate:.4g}"), 10_000)
