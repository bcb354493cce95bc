"""One indicator of the comparison study, against the number of sites."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from moveup.reports.plots.canvas import BLUE, GREY, percents, plot
from moveup_contracts.studies import Contender


@plot(4.2, 2.7)
def indicator(axes: Axes, plans: Sequence[Contender], name: str, title: str) -> None:
    is_time = name == "response_s"
    sign = 1 if is_time else -1
    points = {(plan.sites, plan.indicators[name].mean) for plan in plans}
    best: list[tuple[int, float]] = []
    for point in sorted(points, key=lambda point: (point[0], sign * point[1])):
        if not best or sign * point[1] < sign * best[-1][1]:
            best.append(point)
    axes.plot(*zip(*sorted(points), strict=True), "o", c=GREY, alpha=0.6, mew=0)
    axes.plot(*zip(*best, strict=True), "o-", c=BLUE)
    axes.set_title(f"{title}, in seconds" if is_time else title, loc="left", size=10)
    axes.set_xlabel("Open sites")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if not is_time:
        axes.yaxis.set_major_formatter(percents())
