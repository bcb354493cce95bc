"""The distribution of response times."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import (
    INK,
    POLICY_COLOURS,
    as_calls_reached,
    plot,
)
from moveup_contracts.arrays import Floats


@plot(height_in=3.6)
def response_times(axes: Axes, response_s: Mapping[str, Floats], threshold_s: float) -> None:
    """A line for each policy, and a dotted one for any other name."""
    slowest_s = max(float(np.quantile(each, 0.99)) for each in response_s.values())
    within_s = np.linspace(0, np.clip(slowest_s, 1.3 * threshold_s, 4 * threshold_s), 240)
    for name, times_s in response_s.items():
        reached = np.searchsorted(np.sort(times_s), within_s, side="right") / len(times_s)
        colour, dashes = POLICY_COLOURS.get(name, INK), "-" if name in POLICY_COLOURS else ":"
        axes.plot(within_s / 60, reached, dashes, c=colour, label=words.policy(name))
    as_calls_reached(axes, within_s[-1], threshold_s)
