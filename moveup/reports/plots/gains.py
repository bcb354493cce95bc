"""Each policy's gain over the baseline, with its interval."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import INK, as_rows, percents, plot
from moveup_replay.intervals import Interval


@plot()
def gains(axes: Axes, rows: Sequence[tuple[str, str, Interval]], what: str) -> None:
    """A row is its name, its colour and its share of late calls saved."""
    for row, (_, colour, gain) in enumerate(rows):
        if gain.low is not None and gain.high is not None:
            axes.plot([gain.low, gain.high], [row, row], c=colour, lw=7, alpha=0.3)
        axes.plot(gain.value, row, "o", c=colour, ms=8)
        text = words.percent(gain.value, 0)
        axes.annotate(text, (gain.value, row), (0, 7), textcoords="offset points", ha="center")
    axes.axvline(0, c=INK, lw=1)
    as_rows(axes, [name for name, *_ in rows], row_in=0.48)
    axes.xaxis.set_major_formatter(percents())
    axes.set_xlabel(what)
