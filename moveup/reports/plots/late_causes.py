"""Late calls, split by their cause."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from moveup.reports.plots.canvas import BLUE, GREY, ORANGE, PURPLE, as_rows, legend_above, plot
from moveup_replay.late_causes import CAUSES


@plot()
def late_causes(axes: Axes, bars: Sequence[tuple[str, Mapping[str, int]]]) -> None:
    """A bar is its name, and the calls by cause."""
    left = np.zeros(len(bars))
    for (name, cause), colour in zip(CAUSES.items(), (PURPLE, ORANGE, BLUE, GREY), strict=True):
        calls = [counts[name] for _, counts in bars]
        axes.barh(range(len(bars)), calls, 0.7, left, color=colour, label=cause.title)
        left += calls
    as_rows(axes, [name for name, _ in bars], row_in=0.36)
    axes.set_xlabel("Late calls, by priority")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(axes, columns=2)
