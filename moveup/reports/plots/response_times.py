"""The distribution of response times."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import INK, as_calls_reached, plot, policy_colour
from moveup_contracts.arrays import Floats
from moveup_contracts.policies import POLICIES


@plot(height_in=3.6)
def response_times(axes: Axes, response_s: Mapping[str, Floats], threshold_s: float) -> None:
    """A line for each policy, and a dotted one for any other name."""
    slowest_s = max(float(np.quantile(each, 0.99)) for each in response_s.values())
    within_s = np.linspace(0, np.clip(slowest_s, 1.3 * threshold_s, 4 * threshold_s), 240)
    for name, times_s in response_s.items():
        reached = np.searchsorted(np.sort(times_s), within_s, side="right") / len(times_s)
        if name in POLICIES:
            axes.plot(within_s / 60, reached, c=policy_colour(name), label=words.policy(name))
        else:
            axes.plot(within_s / 60, reached, ":", c=INK, label=name)
    as_calls_reached(axes, within_s[-1], threshold_s)
