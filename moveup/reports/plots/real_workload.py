"""Each unit's calls in the replay, against those that it really took."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from moveup.reports.plots.canvas import GREY, SIMULATED, label, plot
from moveup_contracts.reality import Pair


@plot(height_in=3.6)
def real_workload(axes: Axes, calls: Mapping[str, Pair]) -> None:
    real, simulated = zip(*((each.real, each.simulated) for each in calls.values()), strict=True)
    most = 1.08 * max(*real, *simulated, 1)
    axes.plot([0, most], [0, most], c=GREY, lw=1)
    axes.plot(real, simulated, "o", c=SIMULATED[1], alpha=0.6, mew=0, clip_on=False)
    by_error = sorted(calls, key=lambda unit: calls[unit].error)
    for unit, away, side in ((by_error[0], 1, "left"), (by_error[-1], -1, "right")):
        at, offset = (calls[unit].real, calls[unit].simulated), (4 * away, -6 * away)
        text = label(unit) if calls[unit].error * away < 0 else ""
        axes.annotate(text, at, offset, textcoords="offset points", size=8, ha=side, va="center")
    axes.set(xlim=(0, most), ylim=(0, most))
    axes.set(xlabel="Calls that it really reached first", ylabel="Calls in the simulation")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
