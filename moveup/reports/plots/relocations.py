"""How often each crew is relocated."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import as_rows, plot, policy_colour, upright
from moveup_contracts.arrays import Floats


@plot()
def relocations(axes: Axes, moves_per_day: Mapping[str, Floats], budget: float) -> None:
    """`moves_per_day` holds each policy's relocations as [unit]."""
    for row, (name, by_unit) in enumerate(moves_per_day.items()):
        apart = 0.1 * (np.arange(len(by_unit)) % 5 - 2)
        axes.plot(by_unit, row + apart, "o", c=policy_colour(name), alpha=0.6, mew=0)
    upright(axes, budget, f"Budget: {budget:g}", height=1)
    as_rows(axes, [words.policy(name) for name in moves_per_day], row_in=0.42)
    axes.set_xlabel("Relocations per 24 hours on duty")
