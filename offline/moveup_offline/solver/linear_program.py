"""A problem's rules, links and openings as a linear program in HiGHS."""

from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import numpy as np
from numpy.typing import NDArray

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.files.atomic import write_text
from moveup_offline.solver.problem import Link, Openings, PlacementProblem, by_site


class Program:
    """Columns are known by their indices: `x[level, site]`, and `z[site]` for being open."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.silent()
        self.x: Ints = np.zeros((0, 0), int)
        self.z: Ints = np.zeros(0, int)
        self._link_rows: list[tuple[Link, int]] = []

    @classmethod
    def of(cls, problem: PlacementProblem, scale: float = 1.0) -> "Program":
        """`scale` multiplies the costs."""
        program, levels = cls(), problem.levels
        lower, upper = problem.bounds
        price = np.array([np.broadcast_to(level.price, problem.sites) for level in levels])
        program.x = program.add_columns(scale * price, lower, upper)
        units = np.concatenate([level.tier_units for level in levels])
        program.add_rows(program.x.reshape(len(units), -1), 1, units, units)
        for level, x in zip(levels, program.x, strict=True):
            for rows in level.rows:
                program.add_rows(x, rows.matrix, rows.lower, rows.upper)
        for link in problem.links:
            program._add_link(link, scale)
        if problem.openings:
            program._add_openings(problem.openings, upper, scale)
            # A row that needs a unit needs an open site too. Saying so tightens the program.
            for rows in (rows for level in levels for rows in level.rows):
                needs = by_site(rows.needs, len(program.z)) > 0
                program.add_rows(program.z, needs.astype(int), lower=1)
        return program

    def add_columns(
        self, cost: Floats, lower: Floats | Ints | float = 0, upper: Floats | Ints | float = np.inf
    ) -> Ints:
        """The new columns' indices, in the shape of `cost`."""
        first, none = self.highs.getNumCol(), np.zeros(0, np.int32)
        costs, least, most = (_flat(side, cost.shape) for side in (cost, lower, upper))
        self.highs.addCols(cost.size, costs, least, most, 0, none, none, np.zeros(0))
        return first + np.arange(cost.size).reshape(cost.shape)

    def add_rows(
        self,
        columns: Ints,
        values: Floats | Ints | float,
        lower: Floats | Ints | float = -np.inf,
        upper: Floats | Ints | float = np.inf,
    ) -> None:
        """`columns` and `values` broadcast to [row, entry]. Zeros are left out."""
        columns, values = np.broadcast_arrays(np.atleast_2d(columns), values)
        kept = values != 0
        sizes = kept.sum(axis=1)
        starts = (np.cumsum(sizes) - sizes).astype(np.int32)
        least, most = _flat(lower, sizes.shape), _flat(upper, sizes.shape)
        entries = columns[kept].astype(np.int32), values[kept].astype(float)
        self.highs.addRows(len(sizes), least, most, int(sizes.sum()), starts, *entries)

    def require_integers(self, columns: Ints) -> None:
        kinds = np.full(columns.size, highspy.HighsVarType.kInteger.value, np.uint8)
        self.highs.changeColsIntegrality(columns.size, columns.ravel().astype(np.int32), kinds)

    def run(self, time_limit_s: float = np.inf) -> highspy.HighsModelStatus:
        # HiGHS holds its limit against the time of all runs so far.
        self.highs.setOptionValue("time_limit", float(self.highs.getRunTime() + time_limit_s))
        self.highs.run()
        return self.highs.getModelStatus()

    def write(self, path: Path) -> None:
        for site, column in enumerate(self.x.ravel().tolist()):
            self.highs.passColName(column, f"x_{site}")
        with TemporaryDirectory() as folder:  # HiGHS goes by the name's ending
            self.highs.writeModel(str(draft := Path(folder, f"model{path.suffix.lower()}")))
            write_text(path, draft.read_text())

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def link_prices(self) -> Floats:
        """What a unit at each [level, site] costs the other levels, by the links' dual values."""
        duals, prices = np.array(self.highs.getSolution().row_dual), np.zeros(self.x.shape)
        for link, first_row in self._link_rows:
            sites = self._sites_of(link)
            own = duals[first_row : first_row + len(sites)]
            prices[link.first, sites] -= own
            prices[link.second, sites] += own
        return prices

    def _sites_of(self, link: Link) -> Ints:
        return np.flatnonzero(np.broadcast_to(link.among, self.x.shape[1]))

    def _add_link(self, link: Link, scale: float) -> None:
        self._link_rows.append((link, self.highs.getNumRow()))
        first, second = self.x[[link.first, link.second]][:, self._sites_of(link)]
        if link.limit == 0:
            self.add_rows(np.column_stack([first, second]), np.array([1, -1]), upper=0)
            return
        given_up = self.add_columns(np.full(len(first), scale * link.cost))
        self.add_rows(np.column_stack([first, second, given_up]), np.array([1, -1, -1]), upper=0)
        if link.limit < np.inf:
            self.add_rows(given_up, 1, upper=link.limit)

    def _add_openings(self, openings: Openings, upper: Ints, scale: float) -> None:
        fixed = 0 if openings.fixed is None else openings.fixed.astype(int)
        self.z = self.add_columns(scale * openings.cost, fixed, 1)
        for x, most in zip(self.x, upper, strict=True):
            values = np.column_stack([np.ones(len(x)), -most])
            self.add_rows(np.column_stack([x, np.resize(self.z, len(x))]), values, upper=0)
        if openings.limit < np.inf:
            self.add_rows(self.z, 1, upper=openings.limit)


def _flat(values: Floats | Ints | float, shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.broadcast_to(values, shape).astype(float).ravel()
