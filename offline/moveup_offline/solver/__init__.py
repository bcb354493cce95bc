"""One kernel for every model: place units at sites, so that the nearest free one costs least."""

from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.kernel import solve
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Bounds, Level, Link, Openings, PlacementProblem, Rows
from moveup_offline.solver.rules import fewest_units
from moveup_offline.solver.stopping import Limits, Solution, Status

__all__ = [
    "Bounds",
    "Costs",
    "Level",
    "Limits",
    "Link",
    "Method",
    "Openings",
    "PlacementProblem",
    "Rows",
    "Solution",
    "Status",
    "busy_ranks",
    "fewest_units",
    "solve",
]
