"""The choice between the kernel and a paper's printed formulation."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.progress import Progress, quiet
from moveup_offline.solver import kernel
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Limits, Solution

MAX_VARIABLES = 3_000_000
"""PuLP and HiGHS need about 3 kB for each."""

Solver = Literal["fast", "textbook"]
Formulation = Literal["ranked", "covering", "assigning"]
"""A function of formulations.py."""


@dataclass(frozen=True)
class Method:
    solver: Solver = "fast"
    export: Path | None = None
    """Where the textbook solver writes its model, as .lp or .mps."""
    progress: Progress = quiet

    def __post_init__(self) -> None:
        if self.solver not in get_args(Solver):
            raise InputError(unknown("solver", self.solver, get_args(Solver)))
        if self.export and self.solver != "textbook":
            raise InputError("only --solver textbook has a model to write")
        if self.export and self.export.suffix.lower() not in (".lp", ".mps"):
            raise InputError("a model's file name ends in .lp or .mps", self.export)

    def part(self, name: str) -> "Method":
        """For one of several solves: it writes model.NAME.lp in place of model.lp."""
        export = self.export and self.export.with_suffix(f".{name}{self.export.suffix}")
        return replace(self, export=export)

    def require_size(self, problem: PlacementProblem, formulation: Formulation) -> None:
        """Refuse a printed formulation that is too large to state."""
        if self.solver == "fast" or not problem.levels:
            return
        covers = formulation == "covering" and all(level.costs.binary for level in problem.levels)
        pairs = sum(len(k.costs.demand) * np.count_nonzero(k.rank_weights) for k in problem.levels)
        if (variables := pairs * (1 if covers else problem.sites)) > MAX_VARIABLES:
            raise InputError(
                f"the textbook model would have {variables:,} variables, and the limit is "
                f"{MAX_VARIABLES:,}; use --solver fast"
            )

    def solve(
        self,
        problem: PlacementProblem,
        limits: Limits,
        formulation: Formulation,
        task: str = "Solving",
    ) -> Solution:
        """`task` is what the progress report calls the work."""
        self.require_size(problem, formulation)
        self.progress(task, 0)
        if self.solver == "fast":
            solution = kernel.solve(problem, limits, partial(self.progress, task))
        else:
            # Imported here, so that only those who use PuLP wait for it to load.
            from moveup_offline.solver import textbook

            solution = textbook.solve(problem, limits, formulation, self.export)
        self.progress(task, 1)
        return solution
