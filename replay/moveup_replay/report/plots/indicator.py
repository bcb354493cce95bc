"""One indicator of the comparison study, against the number of sites."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from moveup_contracts.studies import Contender
from moveup_replay.report.plots.canvas import BLUE, GREY, percents, plot


@plot(4.2, 2.7)
def indicator(axes: Axes, plans: Sequence[Contender], name: str) -> None:
    is_time = name == "response_s"
    points = sorted({(plan.sites, plan.indicators[name].mean) for plan in plans}, reverse=is_time)
    best = sorted(dict(points).items())  # the last value of each count stays
    axes.plot(*zip(*points, strict=True), "o", c=GREY, alpha=0.6, mew=0)
    axes.plot(*zip(*best, strict=True), "o-", c=BLUE)
    axes.set_xlabel("Open sites")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if not is_time:
        axes.yaxis.set_major_formatter(percents())
