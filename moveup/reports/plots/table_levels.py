"""How cover grows with the number of free units."""

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from moveup.reports.plots.canvas import RULE, legend_above, percents, plot
from moveup_contracts.arrays import Floats


@plot()
def table_levels(
    axes: Axes, lines: Iterable[tuple[str, str, Sequence[float]]], chances: Floats
) -> None:
    """A line is its name, its colour, and a share of the calls for each level from 1 up."""
    for name, colour, shares in lines:
        axes.plot(range(1, len(shares) + 1), shares, "o-", c=colour, ms=3.5, label=name)
    free = range(1, len(chances) + 1)
    axes.bar(free, chances, color=RULE, ec="#c5ccd4", label="Time at this level")
    axes.set(xlabel="Free units", ylim=(0, 1.03))
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    axes.margins(x=0.01)
    axes.yaxis.set_major_formatter(percents())
    legend_above(axes)
