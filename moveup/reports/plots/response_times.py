"""The distribution of response times."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import as_calls_reached, plot
from moveup_contracts.arrays import Floats
from moveup_contracts.standard import Standard


@plot(height_in=3.0)
def response_times(
    axes: Axes, lines: Sequence[tuple[str, str, Floats]], standard: Standard
) -> None:
    """A line is its name, its colour, and equally likely response times."""
    slowest_s, limit_s = max(np.quantile(each, 0.99) for *_, each in lines), standard.limit_s
    within_s = np.linspace(0, np.clip(slowest_s, 1.3 * limit_s, 3 * limit_s), 240)
    for name, colour, times_s in lines:
        ranks = np.arange(1, len(times_s) + 1) / len(times_s)
        reached = np.interp(within_s, np.sort(times_s), ranks, left=0)
        axes.plot(within_s / 60, reached, c=colour, label=name)
    as_calls_reached(axes, within_s[-1], standard)
