"""The choice between the kernel and a paper's printed formulation."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, get_args

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.progress import Progress, quiet
from moveup_offline.solver import kernel
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.stopping import Limits, Solution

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

    def solve(
        self,
        problem: PlacementProblem,
        limits: Limits,
        formulation: Formulation,
        task: str = "Solving",
    ) -> Solution:
        """`task` is what the progress report calls the work."""
        self.progress(task, 0)
        if self.solver == "fast":
            solution = kernel.solve(problem, limits, partial(self.progress, task))
        else:
            # Imported here, so that only those who use PuLP wait for it to load.
            from moveup_offline.solver import textbook

            solution = textbook.solve(problem, limits, formulation, self.export)
        self.progress(task, 1)
        return solution
