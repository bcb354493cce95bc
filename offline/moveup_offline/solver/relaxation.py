"""The linear relaxation: the rules, a column per level and group of sets, and cuts as needed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from highspy import HighsModelStatus

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.solver.cuts import Cuts, Cutter
from moveup_offline.solver.problem import Problem
from moveup_offline.solver.program import Program
from moveup_offline.solver.stopping import Clock

_OBJECTIVE = 1e4
"""The tolerances of HiGHS are absolute, so the excess is scaled to about this."""
_VIOLATED = 2e-7
_SMALL = 1e-8
_IDLE_ROUNDS = 4
_STEP = 0.4


@dataclass(frozen=True, eq=False)
class Cut:
    level: int
    group: int
    height: float
    slope: Floats


class Relaxation:
    def __init__(self, problem: Problem, cutters: Sequence[Cutter], x: Ints) -> None:
        """`x` is a good placement, which sets the scales and where the first cuts are made."""
        self.problem, self._cutters = problem, cutters
        excess = max(problem.excess(x), 1e-9 * abs(problem.floor), 1e-200)
        self._scale = _OBJECTIVE / excess
        self._program = program = Program.of(problem, self._scale)
        self._highs = program.highs
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._rule_rows = self._highs.getNumRow()
        self.columns = np.append(program.x, program.z).astype(np.int32)
        """The columns that must be whole numbers."""
        model = self._highs.getLp()
        self.lower = np.array(model.col_lower_)[self.columns]
        self.upper = np.array(model.col_upper_)[self.columns]
        self._own = [np.append(own, program.z) for own in program.x]
        self._unit, self._theta = [], []
        for level, cutter, own in zip(problem.levels, cutters, x, strict=True):
            worst = level.tail[0] * level.costs.step.sum()
            unit = max(level.excess(own), 1e-4 * worst, 1e-200) / max(cutter.groups, 1) / 10
            self._unit.append(unit)
            self._theta.append(program.add_columns(np.full(cutter.groups, unit * self._scale)))
        self._idle = np.zeros(0, int)
        self.values = np.zeros(self._highs.getNumCol())
        self.values[program.x] = x
        if problem.openings:
            self.values[program.z] = problem.openings.open(x)
        self._centre = self.values.copy()
        self.work = 0
        self.rounds = 0
        self._cut(self.values)

    @property
    def x(self) -> Floats:
        return self.values[self._program.x]

    @property
    def z(self) -> Floats:
        return self.values[self._program.z]

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)[self.columns] / self._scale

    def restrict(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(self.columns), self.columns, lower, upper)

    def bound(self, enough: float, precision: float, clock: Clock, root: bool = True) -> float:
        """Add cuts until the bound on the excess is `enough`, or within `precision` of its best."""
        bound = 0.0
        while True:
            status = self._run(clock)
            if status == HighsModelStatus.kInfeasible:
                return np.inf
            if status != HighsModelStatus.kOptimal:
                return bound
            bound = self._highs.getObjectiveValue() / self._scale
            solution = self._highs.getSolution()
            self.values = np.array(solution.col_value)
            if bound >= enough or clock.out:
                return bound
            self._idle = np.where(np.array(solution.row_dual)[self._rule_rows :], 0, self._idle + 1)
            whole = np.abs(self.values - np.rint(self.values))[self.columns].max() < 1e-6
            cuts = self._violated(self.values)
            shortfall = sum(each for _, _, each in cuts)
            wanted = 0 if whole else max(precision, 0.1 * (enough - bound))
            if shortfall <= wanted:
                return bound
            self._forget()
            if root:
                self._centre += _STEP * (self.values - self._centre)
                inner = self._violated(self._centre)
                if sum(each for _, _, each in inner) > 0.05 * shortfall:
                    cuts = inner
            self._add(cuts)

    def _run(self, clock: Clock) -> HighsModelStatus:
        status = self._program.run(clock.left_s)
        self.rounds += 1
        self.work += (self._highs.getInfo().simplex_iteration_count + 20) * (
            self._highs.getNumNz() + 5_000
        )
        return status

    def _cut(self, at: Floats) -> None:
        self._add(self._violated(at))

    def _violated(self, at: Floats) -> list[tuple[int, tuple[Ints, Cuts], float]]:
        found = []
        for index, cutter in enumerate(self._cutters):
            own, unit = self._own[index], self._unit[index]
            cuts = cutter.at(at[own])
            height, slope = cuts.height / unit, cuts.slope / unit
            short = height - slope @ self.values[own] - self.values[self._theta[index]]
            groups = np.flatnonzero(short > _VIOLATED)
            if len(groups):
                chosen = Cuts(height[groups], slope[groups])
                found.append((index, (groups, chosen), float(short[groups].sum()) * unit))
        return found

    def _add(self, found: list[tuple[int, tuple[Ints, Cuts], float]]) -> None:
        if not found:
            return
        columns, values, heights = [], [], []
        for index, (groups, cuts), _ in found:
            own = np.broadcast_to(self._own[index], cuts.slope.shape)
            small = cuts.slope < _SMALL
            columns.append(np.column_stack([own, self._theta[index][groups]]))
            values.append(np.column_stack([np.where(small, 0, cuts.slope), np.ones(len(groups))]))
            heights.append(cuts.height)
        height = np.concatenate(heights)
        self._program.add_rows(np.vstack(columns), np.vstack(values), lower=height)
        self._idle = np.append(self._idle, np.zeros(len(height), int))

    def _forget(self) -> None:
        """Drop the cuts that have long been slack, once they are many."""
        idle = self._idle >= _IDLE_ROUNDS
        if idle.sum() > 0.3 * len(idle) + 20:
            basic = np.array([s.value == 1 for s in self._highs.getBasis().row_status])
            idle &= basic[self._rule_rows :]
            rows = (np.flatnonzero(idle) + self._rule_rows).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self._idle = self._idle[~idle]
