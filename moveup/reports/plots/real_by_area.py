"""Real and simulated late calls, area by area."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from moveup.reports.plots.canvas import (
    REAL,
    RULE,
    SIMULATED,
    as_rows,
    legend_above,
    percents,
    plot,
    shortened,
)
from moveup_contracts.reality import Match


@plot()
def real_by_area(axes: Axes, areas: Sequence[tuple[str, Match]]) -> None:
    rows = range(len(areas))
    real = [1 - match.real.on_time for _, match in areas]
    simulated = [1 - match.simulated.on_time for _, match in areas]
    axes.hlines(rows, real, simulated, color=RULE, lw=5)
    for (name, colour), late, marker in ((REAL, real, "o"), (SIMULATED, simulated, "D")):
        axes.plot(late, rows, marker, c=colour, label=name, clip_on=False)
    as_rows(axes, shortened([name.removeprefix("Near ") for name, _ in areas]), row_in=0.26)
    axes.set(xlim=(0, max(*real, *simulated, 0.01) * 1.05), xlabel="Late calls")
    axes.xaxis.set_major_formatter(percents())
    legend_above(axes)
