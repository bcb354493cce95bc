"""How soon the nearest and the second nearest unit reach the most urgent calls."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import BLUE, GREEN, as_calls_reached, plot
from moveup_contracts.region import Period, Region


@plot(height_in=3.0)
def reach_times(axes: Axes, region: Region, period: Period, units: Mapping[str, int]) -> None:
    threshold_s = region.standard.limit_s
    sites = [region.sites.index[site] for site, here in units.items() for _ in range(min(here, 2))]
    ranked_s = np.sort(region.response_s(period)[sites], axis=0)  # [rank, zone]
    within_s = np.linspace(0, 2 * threshold_s, 241)
    demand = period.priority_demand[0] / max(period.priority_demand[0].sum(), 1e-300)
    lines = ("Nearest unit", BLUE), ("Second nearest, for when that one is busy", GREEN)
    for times_s, (name, colour) in zip(ranked_s, lines, strict=False):
        axes.plot(within_s / 60, (times_s <= within_s[:, None]) @ demand, c=colour, label=name)
    as_calls_reached(axes, within_s[-1], region.standard)
