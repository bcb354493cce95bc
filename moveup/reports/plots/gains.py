"""Each policy's gain over home sites, with its interval."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import INK, as_rows, percents, plot, policy_colour
from moveup_replay.intervals import Interval


@plot()
def gains(axes: Axes, fewer_late: Mapping[str, Interval]) -> None:
    for row, (name, gain) in enumerate(fewer_late.items()):
        colour = policy_colour(name)
        if gain.low is not None and gain.high is not None:
            axes.plot([gain.low, min(gain.high, 1)], [row, row], c=colour, lw=7, alpha=0.3)
        axes.plot(gain.value, row, "o", c=colour, ms=8)
        text = words.percent(gain.value, 0)
        axes.annotate(text, (gain.value, row), (0, 7), textcoords="offset points", ha="center")
    axes.axvline(0, c=INK, lw=1)
    as_rows(axes, [words.policy(name) for name in fewer_late], row_in=0.48)
    axes.xaxis.set_major_formatter(percents())
    axes.set_xlabel("Fewer late calls than with home sites")
