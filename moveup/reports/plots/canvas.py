"""What the plots share: their look, and the way from a drawing to inline SVG."""

import re
import warnings
from collections.abc import Callable
from functools import wraps
from io import StringIO
from itertools import cycle, takewhile
from typing import Any, Concatenate, ParamSpec

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from moveup.reports import words
from moveup_contracts.policies import AS_IS, BASELINE, POLICIES
from moveup_contracts.standard import Standard

P = ParamSpec("P")

INK, MUTED, RULE = "#1b2733", "#5b6875", "#e1e6eb"
BLUE, ORANGE, GREEN, PURPLE, GREY = "#1463a5", "#d1690f", "#178568", "#8a56ac", "#7c8894"
BROWN = "#8c6d1f"
REAL, SIMULATED = ("What really happened", INK), ("Simulated", ORANGE)
_BASELINE_COLOURS = {BASELINE: GREY, AS_IS: INK}
_POLICY_COLOURS = GREEN, ORANGE, BLUE, PURPLE, "#b3261e", "#0f9bb5"

_LONGEST_LABEL = 28

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # the browser draws the text, in any script
    "svg.hashsalt": "moveup",  # the same result gives the same bytes
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.solid_capstyle": "butt",
    "lines.markersize": 5,
}


def plot(
    width_in: float = 8.6, height_in: float = 3.2
) -> Callable[[Callable[Concatenate[Axes, P], None]], Callable[P, Markup]]:
    """Turn a function that draws on axes into one that returns SVG."""

    def decorate(draw: Callable[Concatenate[Axes, P], None]) -> Callable[P, Markup]:
        @wraps(draw)
        def drawn(*arguments: P.args, **options: P.kwargs) -> Markup:
            with style.context(["default", _STYLE]), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
                figure = Figure((width_in, height_in), layout="constrained")
                draw(figure.add_subplot(), *arguments, **options)
                return _inline(figure)

        return drawn

    return decorate


def policy_colour(name: str) -> str:
    others = (each for each in POLICIES if each not in _BASELINE_COLOURS)
    return (dict(zip(others, cycle(_POLICY_COLOURS))) | _BASELINE_COLOURS)[name]


def label(name: str) -> str:
    """A user's name on one line, and short enough to leave room for the plot."""
    name = " ".join("".join(char if char.isprintable() else " " for char in name).split())
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def shortened(names: list[str]) -> list[str]:
    """Without the words that all of them start with. A number keeps one: "Station 4"."""
    parts = [name.split() for name in names]
    shared = len(list(takewhile(lambda same: len(set(same)) == 1, zip(*parts, strict=False))))
    if len(set(names)) < 2:
        return names
    whole = all(len(own) > shared and own[shared][0].isalpha() for own in parts)
    return [" ".join(own[max(shared - (not whole), 0) :]) for own in parts]


def percents() -> FuncFormatter:
    return FuncFormatter(lambda share, _: f"{round(100 * share, 4):zg}%".replace("-", "−"))


def as_calls_reached(axes: Axes, until_s: float, standard: Standard) -> None:
    """The axes of a distribution of response times, which is drawn in minutes."""
    upright(axes, standard.limit_s / 60, f"On time: {words.duration(standard.limit_s)}")
    axes.set(xlim=(0, until_s / 60), ylim=(0, 1.02))
    axes.set(xlabel=f"Minutes from {words.clock(standard.clock_start)}", ylabel="Calls reached")
    axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(percents())
    legend_above(axes)


def legend_above(axes: Axes, columns: int = 5) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)


def upright(axes: Axes, at: float, text: str, height: float = 0) -> None:
    """A dashed line at a limit. Its name stands at a share of its height."""
    axes.axvline(at, c=INK, lw=1, ls=(0, (4, 3)))
    along = ("data", "axes fraction")
    axes.annotate(text, (at, height), (4, 4), xycoords=along, textcoords="offset points", size=8.5)


def as_rows(axes: Axes, names: list[str], row_in: float = 0.34) -> None:
    """Give each name a row, from the top down, and the figure the height for them."""
    axes.set_yticks(range(len(names)), [label(name) for name in names], color=INK)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.grid(True, axis="x")
    set_height(axes, 0.8 + row_in * len(names))


def set_height(axes: Axes, height_in: float) -> None:
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    figure.set_figheight(height_in)


def _inline(figure: Figure) -> Markup:
    stream = StringIO()
    unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    figure.savefig(stream, format="svg", metadata=unsigned, transparent=True)
    svg = stream.getvalue()
    # Text has its angle brackets escaped, so this touches nothing that a user wrote.
    return Markup(re.sub(r"<[^>]+>", _tidy_tag, svg[svg.index("<svg") :]))


def _tidy_tag(tag: re.Match[str]) -> str:
    """Drop what HTML has no use for, ids that would clash between plots, and idle digits."""
    if tag[0].startswith("<g id="):
        return re.sub(r' id="[^"]*"', "", tag[0])
    text = re.sub(r' xmlns(:\w+)?="[^"]*"', "", tag[0])
    return re.sub(r"(\.\d\d)\d+", r"\1", " ".join(text.split()))
