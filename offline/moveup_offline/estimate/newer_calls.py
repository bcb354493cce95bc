"""Bringing a region up to date with newer calls."""

import numpy as np

from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_offline.estimate.demand import period_rates, shrunk, with_demand
from moveup_offline.estimate.timeline import Timeline
from moveup_offline.estimate.workload import Jobs, busy_fractions, busy_units

_LEAST_HOURS = 12


def reestimate(region: Region, trace: Trace) -> Region:
    """The same places, with the demand, call rate and busy fractions of the trace.

    The region's own demand is the prior, so a few calls change it little. Under half a day of
    calls leaves the rate and the busy fractions as they are.
    """
    trace = trace.where(trace.zone >= 0)
    if not len(trace):
        return region
    counts = np.bincount(trace.zone, minlength=len(region.zones))
    updated = with_demand(region, trace, shrunk(counts, region.zones.demand))
    if Timeline.of(trace.time_s).hours < _LEAST_HOURS:
        return updated
    busy = busy_units(updated, trace, Jobs.of(trace.responses))
    per_hour = {"calls.per_hour": calls_per_hour(region, trace)}
    return updated.changed(busy_fractions(updated, busy) | per_hour)


def calls_per_hour(region: Region, trace: Trace) -> float:
    """Over a whole week, whichever hours the trace covers."""
    rate = period_rates(region, trace) @ [period.time_share for period in region.periods]
    return min(float(f"{rate:.4g}"), 10_000)
