"""How cover grows with the number of free units."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import gammaln, xlog1py, xlogy

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Period
from moveup_replay.report.plots.canvas import RULE, legend_above, percents, plot


@plot()
def levels(axes: Axes, period: Period, lines: Iterable[tuple[str, str, Sequence[float]]]) -> None:
    """A line is its name, its colour, and a share of the calls for each level from 1 up."""
    for name, colour, shares in lines:
        axes.plot(range(1, len(shares) + 1), shares, "o-", c=colour, ms=3.5, label=name)
    free = np.arange(1, period.units + 1)
    axes.bar(free, _chances(period, free), color=RULE, ec="#c5ccd4", label="Time at this level")
    axes.set(xlabel="Free units", ylim=(0, 1.03))
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    axes.set_xlim(0.4, period.units + 0.6)
    axes.yaxis.set_major_formatter(percents())
    legend_above(axes)


def _chances(period: Period, free: Floats) -> Floats:
    """Binomial: each unit is busy on its own."""
    busy, p = period.units - free, period.busy_fraction
    ways = gammaln(period.units + 1) - gammaln(free + 1) - gammaln(busy + 1)
    return np.exp(ways + xlogy(busy, p) + xlog1py(free, -p))
