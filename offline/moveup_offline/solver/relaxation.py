"""The linear relaxation: the rules, a column per level and group of sets, and cuts as needed."""

from collections.abc import Sequence

import numpy as np
from highspy import HighsModelStatus

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.solver.cuts import ALL_GROUPS, Cuts, Cutter
from moveup_offline.solver.linear_program import Program
from moveup_offline.solver.stopping import RESOLUTION, Record, Steps

# The tolerances of HiGHS are absolute, so the objective and each group's column get fixed sizes.
_OBJECTIVE, _GROUP = 1e4, 10
_VIOLATED, _SMALL = 2e-7, 1e-8
_SETTLED = HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible, HighsModelStatus.kIterationLimit
_IDLE_ROUNDS = 4
_STEP = 0.2
"""Cuts are made at a point that moves this share of the way to each new solution. Made at the
solutions themselves, they would chase those from one far corner to the next."""


class Relaxation:
    def __init__(
        self, record: Record, cutters: Sequence[Cutter], known: Sequence[Cuts | None] = ()
    ) -> None:
        """The first cuts are made at the record. `known` holds more, for each level."""
        self._record, self._cutters, problem = record, cutters, record.problem
        self._scale = _OBJECTIVE / max(record.excess, RESOLUTION * problem.worst, 1e-200)
        self._program = program = Program.of(problem, self._scale)
        self._highs = program.highs
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._first_cut = self._highs.getNumRow()
        self._columns = np.append(program.x, program.z).astype(np.int32)
        self._own = [np.append(own, program.z) for own in program.x]
        self._unit, self._theta = [], []
        for level, cutter, x in zip(problem.levels, cutters, record.x, strict=True):
            size = max(level.costs.excess(x, level.tail), RESOLUTION * level.worst, 1e-200)
            self._unit.append(unit := size / max(cutter.groups, 1) / _GROUP)
            self._theta.append(program.add_columns(np.full(cutter.groups, unit * self._scale)))
        self._values = np.zeros(self._highs.getNumCol())
        self._values[program.x] = record.x
        if problem.openings:
            self._values[program.z] = problem.openings.open(record.x)
        self._centre = self._values.copy()
        self._cuts = Cuts(np.zeros(0, int), np.zeros(0), np.zeros((0, len(self._own[0]))))
        self._level, self._idle = np.zeros(0, int), np.zeros(0, int)  # [cut]
        self.bound, self.solved = 0.0, False
        self.add(self._violated(self._values)[0])
        self.add(known)

    @property
    def point(self) -> Floats:
        """The last solution: x, flattened, and then any z."""
        return self._values[self._columns]

    @property
    def x(self) -> Floats:
        return self._values[self._program.x]

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)[self._columns] / self._scale

    def link_prices(self) -> Floats:
        return self._program.link_prices() / self._scale

    def useful_cuts(self) -> list[Cuts]:
        """For each level, the cuts that were binding lately."""
        recent = (self._idle < 2) | (self._cuts.group == ALL_GROUPS)
        return [self._cuts.where(recent & (self._level == k)) for k in range(len(self._own))]

    def restrict(self, lower: Ints, upper: Ints) -> None:
        """Bound the columns of `point`."""
        sides = lower.astype(float), upper.astype(float)
        self._highs.changeColsBounds(len(self._columns), self._columns, *sides)

    def tighten(self, steady: bool = True, share: float = 0.05) -> Steps:
        """Add cuts until `bound` is enough, or more could add only a `share` of what it lacks."""
        record, self.bound = self._record, 0.0
        while self._run():
            iterations = self._highs.getInfo().simplex_iteration_count
            cutting_s = sum(cutter.work_s for cutter in self._cutters)
            yield 4e-4 + iterations * self._iteration_s + 2 * cutting_s
            if self.bound >= record.enough:
                return
            cuts, shortfall = self._violated(self._values)
            whole = np.abs(self.point - np.rint(self.point)).max() < 1e-6
            if shortfall <= (0 if whole else share * (record.enough - self.bound)):
                return
            self._forget()
            if steady:
                self._centre += _STEP * (self._values - self._centre)
                nearer, their_shortfall = self._violated(self._centre)
                cuts = nearer if their_shortfall > 0.05 * shortfall else cuts
            self.add(cuts)

    def add(self, by_level: Sequence[Cuts | None]) -> None:
        for index, cuts in enumerate(by_level):
            if not cuts:
                continue
            unit, theta = self._unit[index], self._theta[index]
            group = cuts.group[:, None]
            on_theta = (group == np.arange(len(theta))) | (group == ALL_GROUPS)
            slope = np.where(cuts.slope < _SMALL * unit, 0, cuts.slope / unit)
            columns = np.append(self._own[index], theta)
            self._program.add_rows(columns, np.hstack([slope, on_theta]), lower=cuts.height / unit)
            self._cuts += cuts
            self._level = np.append(self._level, np.full(len(cuts), index))
        self._idle = np.append(self._idle, np.zeros(len(self._level) - len(self._idle), int))

    @property
    def _iteration_s(self) -> float:
        return 1e-5 + 5e-9 * self._highs.getNumNz()

    def _run(self) -> bool:
        """Whether there is a new solution."""
        clock = self._record.clock
        most = int(min(clock.left_s / self._iteration_s, 1e9))
        self._highs.setOptionValue("simplex_iteration_limit", most)
        status = self._program.run()
        if status not in _SETTLED:
            # Numerical trouble. Start afresh, and let HiGHS scale the matrix.
            self._highs.setOptionValue("simplex_scale_strategy", 2)
            self._highs.clearSolver()
            status = self._program.run()
        if status == HighsModelStatus.kInfeasible:
            self.bound = np.inf
        if status == HighsModelStatus.kIterationLimit:
            clock.work_s = max(clock.work_s, clock.time_limit_s)
        self.solved = status == HighsModelStatus.kOptimal
        if not self.solved:
            return False
        solution = self._highs.getSolution()
        self.bound = self._highs.getObjectiveValue() / self._scale
        self._values = np.array(solution.col_value)
        self._idle = np.where(np.array(solution.row_dual)[self._first_cut :], 0, self._idle + 1)
        return True

    def _violated(self, at: Floats) -> tuple[list[Cuts], float]:
        """The cuts made `at` a point that the last solution breaks, and by how much in all."""
        found, shortfall = [], 0.0
        for cutter, own, theta, unit in zip(
            self._cutters, self._own, self._theta, self._unit, strict=True
        ):
            cuts = cutter.at(at[own])
            short = cuts.height - cuts.slope @ self._values[own] - unit * self._values[theta]
            found.append(cuts.where(broken := short > _VIOLATED * unit))
            shortfall += short[broken].sum()
        return found, shortfall

    def _forget(self) -> None:
        """Drop the cuts that have long been slack, once they are many."""
        idle = self._idle >= _IDLE_ROUNDS
        if idle.sum() < 0.3 * len(idle) + 20:
            return
        activity = np.array(self._highs.getSolution().row_value)[self._first_cut :]
        idle &= activity > self._cuts.height / np.take(self._unit, self._level) + 1e-6
        rows = (np.flatnonzero(idle) + self._first_cut).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self._cuts = self._cuts.where(~idle)
        self._level, self._idle = self._level[~idle], self._idle[~idle]
