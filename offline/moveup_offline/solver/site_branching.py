"""The tree search on which sites are open, bounded by the Lagrangian."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_offline.solver.branch_and_bound import Node, branch
from moveup_offline.solver.feasibility import allowed_near
from moveup_offline.solver.greedy import rounded
from moveup_offline.solver.lagrangian import Ascent, Lagrangian
from moveup_offline.solver.problem import Bounds, Openings
from moveup_offline.solver.site_swaps import improve_sites
from moveup_offline.solver.stopping import Record, Steps
from moveup_offline.solver.swaps import improve

_ROOT_STEPS, _NODE_STEPS = 1_500, 120
_SINGLE_PRECISION = 1e-6
"""The share of the worst cost by which rounding may have overstated a bound."""
_KEPT_PRICES_BYTES = 2**28


class SiteSearch:
    def __init__(
        self, record: Record, openings: Openings, prove: Callable[[Record], Steps]
    ) -> None:
        """`prove` solves a problem whose open sites are settled."""
        self._record, self._openings, self._prove = record, openings, prove
        self._lagrangian = Lagrangian(record.problem, openings)
        self._rounding = _SINGLE_PRECISION * record.problem.worst
        self._visits, self._tried = 0, set[bytes]()

    def steps(self) -> Steps:
        must, may = map(
            self._openings.open,
            np.swapaxes([k.site_bounds for k in self._record.problem.levels], 0, 1),
        )
        root = Node(must.astype(np.int8), may.astype(np.int8), start=self._lagrangian.first_prices)
        return branch(self._record, root, self._relax, np.ones(len(may)), dive=False)

    def _relax(self, node: Node) -> Generator[float, None, Floats | None]:
        record, lagrangian = self._record, self._lagrangian
        must, may = node.lower > 0, node.upper > 0
        steps = _NODE_STEPS if node.branch else _ROOT_STEPS
        steps = int(min(steps, 1 + record.clock.left_s / lagrangian.step_s))
        # Aiming past the record keeps the steps from dying out just short of it.
        target = 1.004 * record.excess + self._rounding
        ascent = lagrangian.ascend(
            node.start, must, may, target, record.enough + self._rounding, steps
        )
        node.bound = max(node.bound, bound := ascent.bound - self._rounding)
        yield ascent.steps * lagrangian.step_s
        if node.bound >= record.enough:
            return None
        if self._visits % 10 == 0:
            yield from self._round(ascent)
        self._visits += 1
        if self._visits * ascent.prices.nbytes < _KEPT_PRICES_BYTES:
            node.start = ascent.prices
        node.ruled_out = record.enough
        self._narrow(node, ascent.earnings, record.enough - bound)
        settled = node.lower.sum() >= lagrangian.limit
        if not settled and (node.lower < node.upper).any():
            return ascent.z
        node.bound = max(node.bound, (yield from self._settled(node.lower > 0)))
        return None

    def _narrow(self, node: Node, earnings: Floats, room: float) -> None:
        """Close or open each site for which the other choice would alone use up the `room`."""
        free, places = node.lower < node.upper, self._lagrangian.limit - int(node.lower.sum())
        ranked = np.append(np.sort(np.maximum(earnings[free], 0))[::-1], np.zeros(places + 1))
        last_in, first_out = ranked[places - 1] if places else np.inf, ranked[places]
        node.upper = node.upper - (free & (last_in - earnings >= room))
        node.lower = node.lower + (free & (earnings - first_out >= room))

    def _round(self, ascent: Ascent) -> Steps:
        record, problem = self._record, self._record.problem
        usable = np.zeros(len(ascent.z), bool)
        usable[np.argsort(-ascent.z, kind="stable")[: round(ascent.z.sum())]] = True
        if usable.tobytes() in self._tried:
            return
        self._tried.add(usable.tobytes())
        if problem.allows(x := rounded(problem, ascent.x * np.tile(usable, problem.tiers), usable)):
            x = improve(problem, x, record.clock)
            if self._visits % 200 == 0 or problem.excess(x) < record.excess:
                yield from improve_sites(record, x)

    def _settled(self, opened: Bools) -> Generator[float, None, float]:
        """A bound for the plans that open just these sites."""
        record = self._record
        levels = tuple(
            replace(level, rules=(*level.rules, Bounds("closed", upper=level.units * opened)))
            for level in record.problem.levels
        )
        problem = replace(record.problem, levels=levels, openings=None)
        x = allowed_near(problem, rounded(problem, record.x.astype(float)), record.clock)
        if x is None:
            return np.inf
        paid = float(self._openings.cost[opened].sum())
        own = Record(problem, improve(problem, x, record.clock), 0, record.clock)
        steps = self._prove(own)
        while True:
            record.offer(own.x)
            own.slack = own.excess + paid - record.enough
            if own.done or (work := next(steps, None)) is None:
                record.offer(own.x)
                return own.bound + paid
            yield work
