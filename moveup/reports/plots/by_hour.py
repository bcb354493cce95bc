"""Shares by hour of the day."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import legend_above, percents, plot
from moveup_contracts.arrays import Bools, Floats, Ints


@plot(height_in=3.0)
def by_hour(
    axes: Axes, lines: Iterable[tuple[str, str, Floats]], what: str, from_zero: bool = True
) -> None:
    """A line is its name, its colour and its shares as [hour]. NaN leaves a gap."""
    for name, colour, shares in lines:
        axes.plot(np.arange(24) + 0.5, shares, "o-", c=colour, ms=3.5, label=name, clip_on=False)
    axes.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    axes.set(xlim=(0, 24), xlabel="Local time", ylabel=what)
    if from_zero:
        axes.set_ylim(0, max(axes.get_ylim()[1], 0.01))
    axes.yaxis.set_major_formatter(percents())
    legend_above(axes)


def hourly_means(hour: Ints, values: Floats | Bools, weights: Floats | None = None) -> Floats:
    """As [hour], and NaN for an hour with nothing in it."""
    weights = np.ones(len(hour)) if weights is None else weights
    total = np.bincount(hour, weights, minlength=24)
    return np.bincount(hour, values * weights, minlength=24) / np.where(total, total, np.nan)
