"""Each plan's efficiency, split by the indicators that earn it."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import BLUE, GREEN, ORANGE, PURPLE, as_rows, legend_above, plot
from moveup_contracts.studies import Contender


@plot()
def efficiency(
    axes: Axes, plans: Sequence[tuple[str, Contender]], indicators: Mapping[str, str]
) -> None:
    """The plans and the indicators come with their titles."""
    left = np.zeros(len(plans))
    for name, colour in zip(indicators, (BLUE, GREEN, PURPLE, ORANGE), strict=True):
        parts = [plan.weighted_outputs[name] for _, plan in plans]
        axes.barh(range(len(plans)), parts, 0.7, left, color=colour, label=indicators[name])
        left += parts
    as_rows(axes, [title for title, _ in plans], row_in=0.26)
    axes.set(xlim=(0, 1), xlabel="Efficiency")
    legend_above(axes)
