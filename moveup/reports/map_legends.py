"""The classes by which maps shade their zones."""

import numpy as np
from numpy.typing import ArrayLike

from moveup.reports.plots.zone_map import Shading
from moveup.reports.words import duration
from moveup_contracts.arrays import Bools, Floats, Ints

_GAIN_TO_LOSS = ["#1a5f9e", "#5b9bd0", "#a9cbe8", "#dfe3e8", "#f7cba0", "#e88f43", "#b54d0b"]
_GOOD_TO_BAD = ["#7fb2dc", "#b5d3ec", "#e0ecf6", "#fbe3c5", "#f2ab6c", "#c85a12"]
_BLANK = "#f3f4f6"


def by_calls_saved(saved: Ints, has_calls: Bools) -> Shading:
    """Late calls fewer in each zone. The classes widen with the size of the changes."""
    changed = np.abs(saved[saved != 0])
    few, many = np.quantile(changed, [0.5, 0.85]).astype(int) if len(changed) else (1, 2)
    many = max(many, few + 1)
    words = [
        f"{many + 1:,} or more saved",
        f"{_span(few + 1, many)} saved",
        f"{_span(1, few)} saved",
        "No change",
        f"{_span(1, few)} added",
        f"{_span(few + 1, many)} added",
        f"{many + 1:,} or more added",
        "No calls",
    ]
    colours = [*_GAIN_TO_LOSS, _BLANK]
    of_zone = np.digitize(-saved, [-many, -few, 0, 1, few + 1, many + 1])
    classes = list(zip(words, colours, strict=True))
    return Shading("Late calls", classes, np.where(has_calls, of_zone, len(words) - 1))


def by_chance(chance: Floats, title: str = "Expected coverage") -> Shading:
    """NaN stands for a zone without calls."""
    words = ["95% or more", "85 to 95%", "70 to 85%", "50 to 70%", "Under 50%", "None", "No calls"]
    colours = [*_GOOD_TO_BAD, _BLANK]
    of_zone = np.digitize(-chance.round(9), [-0.95, -0.85, -0.7, -0.5, -1e-9, 1], right=True)
    return Shading(title, list(zip(words, colours, strict=True)), of_zone)


def by_change(change: Floats, title: str) -> Shading:
    """A difference between two chances, in percentage points."""
    words = ["Up over 15 points", "Up 5 to 15", "Up 1 to 5", "Within 1 point"]
    words += ["Down 1 to 5", "Down 5 to 15", "Down over 15"]
    of_zone = np.digitize(-change, [-0.15, -0.05, -0.01, 0.01, 0.05, 0.15])
    return Shading(title, list(zip(words, _GAIN_TO_LOSS, strict=True)), of_zone)


def by_response(response_s: ArrayLike, threshold_s: float) -> Shading:
    edges_s = threshold_s * np.array([0.5, 0.75, 1, 1.25, 1.5])
    words = [*(f"Up to {duration(edge_s)}" for edge_s in edges_s), f"Over {duration(edges_s[-1])}"]
    of_zone = np.digitize(np.asarray(response_s, float), edges_s, right=True)
    return Shading("From the nearest site", list(zip(words, _GOOD_TO_BAD, strict=True)), of_zone)


def _span(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"
