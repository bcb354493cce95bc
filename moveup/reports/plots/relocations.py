"""How often each crew is relocated."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import as_rows, plot, upright
from moveup_contracts.arrays import Floats


@plot()
def relocations(axes: Axes, rows: Sequence[tuple[str, str, Floats]], budget: float) -> None:
    """A row is its name, its colour and the relocations per day as [unit]."""
    for row, (_, colour, by_unit) in enumerate(rows):
        apart = 0.1 * (np.arange(len(by_unit)) % 5 - 2)
        axes.plot(by_unit, row + apart, "o", c=colour, alpha=0.6, mew=0)
    upright(axes, budget, f"Budget: {budget:g}", height=1)
    as_rows(axes, [name for name, *_ in rows], row_in=0.42)
    axes.set_xlabel("Relocations per 24 hours on duty")
