"""A region that has learnt from all but the latest calls, so that those can test it."""

import warnings

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.region import Region
from moveup_contracts.settings import Overrides
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S, WEEK_S
from moveup_offline.estimate.learning import learn
from moveup_offline.estimate.new_region import Survey
from moveup_offline.estimate.worksheet import Worksheet

_SHARE, _LONGEST_S, _MOST_CALLS = 0.25, 4 * WEEK_S, 6_000
_LEAST_CALLS = 100


def held_back(found: Survey, overrides: Overrides) -> tuple[Region, Trace] | None:
    """The region, and the calls that it has not seen. None if too few have a response time."""
    trace = found.trace
    if len(trace) < _LEAST_CALLS:
        return None
    span_s = min(_SHARE * (trace.time_s[-1] - trace.time_s[0]), _LONGEST_S)
    whole_s = WEEK_S if span_s > 0.9 * WEEK_S else DAY_S
    later = trace.time_s > trace.time_s[-1] - round(span_s / whole_s) * whole_s
    later[:-_MOST_CALLS] = False
    if np.isfinite(trace.response_s[later]).sum() < _LEAST_CALLS or later.mean() > 0.5:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # learning from all calls gives them again
        try:
            learnt = learn(found.region, trace.where(~later), Worksheet(overrides), found.may_scale)
        except InputError:
            return None
    return learnt.region, trace.where(later)
