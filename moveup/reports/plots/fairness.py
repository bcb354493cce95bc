"""The front between fairness and efficiency."""

from matplotlib.axes import Axes

from moveup.reports.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, legend_above, percents, plot
from moveup_contracts.studies import FairPlan, Welfare


@plot(height_in=3.8)
def fairness(axes: Axes, plan: FairPlan, measure: str) -> None:
    def draw(name: str, welfares: list[Welfare], form: str, colour: str, size: float) -> None:
        across, up = zip(
            *((each.utilitarian, each.bernoulli_nash) for each in welfares), strict=True
        )
        axes.plot(across, up, form, c=colour, ms=size, label=name)

    draw("One configuration", [each.welfare for each in plan.configurations], "o", GREY, 5)
    draw("The front", [mix.welfare for mix in plan.front], "-", INK, 0)
    draw("Fairest", [plan.bernoulli_nash.welfare], "D", BLUE, 7)
    draw("Most efficient", [plan.utilitarian.welfare], "s", ORANGE, 7)
    draw("Best for the worst", [plan.egalitarian.welfare], "^", GREEN, 8)
    axes.set(xlabel=f"Efficiency: {measure.lower()}", ylabel="Fairness: Bernoulli-Nash welfare")
    axes.xaxis.set_major_formatter(percents())
    legend_above(axes)
