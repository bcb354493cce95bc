"""Late calls against a cost to crews, for every setting that a search tried."""

from collections.abc import Callable
from itertools import cycle

from matplotlib.axes import Axes

from moveup.reports import words
from moveup.reports.plots.canvas import (
    GREY,
    INK,
    legend_above,
    percents,
    plot,
    policy_colour,
    upright,
)
from moveup_contracts.policies import POLICIES
from moveup_replay.call_standards import weighted
from moveup_replay.scores import Score
from moveup_replay.tune.result import Tuning, front_of


@plot(height_in=3.6)
def trade_off(
    axes: Axes, tuning: Tuning, cost: Callable[[Score], float], what: str, budget: float | None
) -> None:
    at = {each: (cost(own), own.weighted_late) for each, own in tuning.scores.items()}
    front = [at[each] for each in front_of(tuning.scores, cost)]
    front.append((max(moves for moves, _ in at.values()), front[-1][1]))
    axes.step(*zip(*front, strict=True), where="post", c=GREY, lw=1)
    for policy, marker in zip(POLICIES, cycle("s^oDvP")):
        if own := [point for each, point in at.items() if each.policy == policy]:
            colour, name = policy_colour(policy), words.policy(policy)
            axes.plot(*zip(*own, strict=True), marker, c=colour, ms=6, mew=0, alpha=0.8, label=name)
    axes.plot(*at[tuning.choice], "o", ms=14, mfc="none", mec=INK, mew=1.3, label="Choice")
    if budget is not None:
        upright(axes, budget, f"Budget: {budget:g}")
    axes.set(xlabel=what, ylabel="Late calls" + ", by weight" * weighted(tuning.region))
    axes.set_ylim(0, max(1.08 * max(late for _, late in at.values()), 0.01))
    axes.yaxis.set_major_formatter(percents())
    legend_above(axes, columns=6)
