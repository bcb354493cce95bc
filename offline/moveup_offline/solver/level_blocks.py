"""Bounding many levels in blocks, since one program for them all is slow.

Leaving out the links between blocks only lowers the cost, so their bounds add up to a bound. The
blocks start as single levels and grow where the gap is. Within a block, each level is then solved
in whole numbers by itself, with its links as prices. That gives a cut which fractions cannot
evade, and its cost adds up over the levels, where one tree for them all would multiply it.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.solver.branch_and_cut import branch_and_cut
from moveup_offline.solver.cuts import ALL_GROUPS, Cuts, Cutter
from moveup_offline.solver.greedy import fill, rounded, spread
from moveup_offline.solver.problem import PlacementProblem
from moveup_offline.solver.relaxation import Relaxation
from moveup_offline.solver.stopping import Record, Steps
from moveup_offline.solver.swaps import improve

_GROUPS, _SITES_PER_GROUP = 12, 4
_GROWTH = 5
_ANCHORS = 3
_PRICINGS = 4
_STEPS_PER_LEVEL = 100


@dataclass(eq=False)
class _Block:
    levels: range
    record: Record
    relaxation: Relaxation | None = None
    relaxed: bool = False

    @property
    def rows(self) -> slice:
        return slice(self.levels.start, self.levels.stop)

    @property
    def open(self) -> float:
        """How much of the gap is this block's."""
        return self.record.excess - self.record.bound


class Blocks:
    def __init__(self, record: Record) -> None:
        self._record, self._problem = record, record.problem
        groups = max(_GROUPS, self._problem.sites // _SITES_PER_GROUP)
        self._cutters = [Cutter(level, groups) for level in self._problem.levels]
        self._cuts: list[Cuts | None] = [None] * len(record.x)
        self._guide = record.x.astype(float)
        self._blocks = [self._block(range(k, k + 1), 0) for k in range(len(record.x))]
        self._tried: set[bytes] = set()

    def steps(self) -> Steps:
        for work in self._stages():
            self._record.prove(sum(block.record.bound for block in self._blocks))
            yield work

    def _stages(self) -> Steps:
        yield from self._relax_all()
        open_alone, size = np.array([block.open for block in self._blocks]), 1
        anchors = iter(np.argsort(-open_alone, kind="stable").tolist())
        while size < len(open_alone):
            size *= _GROWTH
            self._merge(size, open_alone)
            yield from self._relax_all()
            if size > _GROWTH or size >= len(open_alone):
                for anchor in islice(anchors, _ANCHORS):
                    self._restart_from(anchor)
                    yield 0
                for block in self._worst_first():
                    if len(block.levels) > 1:
                        yield from self._price(block)
        yield from self._branch()

    def _block(self, levels: range, bound: float) -> _Block:
        own = self._record.x[levels.start : levels.stop]
        record = Record(self._problem.part(levels), own, 0, self._record.clock)
        record.prove(bound)
        return _Block(levels, record)

    def _share_out(self) -> None:
        """Give each block its part of the record, and of a quarter of the slack."""
        for block in self._blocks:
            own = self._record.x[block.rows]
            block.record.x, block.record.excess = own, block.record.problem.excess(own)
            block.record.slack = self._record.slack * len(own) / len(self._guide) / 4

    def _worst_first(self) -> list[_Block]:
        self._share_out()
        return sorted((b for b in self._blocks if not b.record.done), key=lambda b: -b.open)

    def _merge(self, size: int, open_alone: Floats) -> None:
        """Join linked blocks up to `size`, first where the levels alone left most open."""
        starts = {block.levels.start for block in self._blocks} | {len(open_alone)}
        spans = [sorted((link.first, link.second)) for link in self._problem.links]
        nearby = np.convolve(open_alone, [1, 2, 2, 1])[1:]
        for start in sorted(starts - {0, len(open_alone)}, key=lambda start: -nearby[start]):
            low, high = max(s for s in starts if s < start), min(s for s in starts if s > start)
            if high - low <= size and any(first < start <= last for first, last in spans):
                starts.remove(start)
        merged = []
        for levels in (range(*ends) for ends in pairwise(sorted(starts))):
            parts = [block for block in self._blocks if block.levels.start in levels]
            bound = sum(part.record.bound for part in parts)
            merged.append(parts[0] if len(parts) == 1 else self._block(levels, bound))
        self._blocks = merged

    def _relax_all(self) -> Steps:
        for block in self._worst_first():
            if not block.relaxed:
                yield from self._relax(block)
                block.relaxed = True
                if len(block.levels) <= _GROWTH:
                    # There may be hundreds, of megabytes each, and their cuts are kept.
                    block.relaxation = None
        self._restart(rounded(self._problem, self._guide))
        yield 0

    def _relaxation(self, block: _Block) -> Relaxation:
        own = block.rows
        if not block.relaxation:
            cuts = [self._cuts[index] or self._borrowed(index) for index in block.levels]
            block.relaxation = Relaxation(block.record, self._cutters[own], cuts)
        return block.relaxation

    def _borrowed(self, index: int) -> Cuts | None:
        """The nearest level's cuts. It has nearly the same optimum, so they save most rounds."""
        for other in sorted(range(len(self._cuts)), key=lambda other: abs(other - index)):
            if cuts := self._cuts[other]:
                return self._cutters[index].adopted(self._cutters[other], cuts)
        return None

    def _relax(self, block: _Block) -> Steps:
        relaxation, own = self._relaxation(block), block.rows
        # A level alone is only a first estimate, and there may be hundreds.
        for work in relaxation.tighten(share=0.5 if len(block.levels) == 1 else 0.05):
            block.record.prove(relaxation.bound)
            yield work
        self._cuts[own], self._guide[own] = relaxation.useful_cuts(), relaxation.x

    def _price(self, block: _Block) -> Steps:
        """Cut each level by its whole-number optimum at the links' prices, while that helps."""
        for _ in range(_PRICINGS):
            relaxation, before = self._relaxation(block), block.open
            yield from self._relax(block)
            cuts, slack = list[Cuts | None](), block.record.slack / len(block.levels)
            for index, price in zip(block.levels, relaxation.link_prices(), strict=True):
                cut = yield from self._priced_cut(index, price - price.min(), slack)
                cuts.append(cut)
            relaxation.add(cuts)
            yield from self._relax(block)
            self._restart(rounded(self._problem, self._guide))
            self._share_out()
            if block.record.done or block.open > 0.9 * before:
                return

    def _priced_cut(
        self, index: int, price: Floats, slack: float
    ) -> Generator[float, None, Cuts | None]:
        level, x, guide = self._problem.levels[index], self._record.x[[index]], self._guide[index]
        if np.abs(guide - np.rint(guide)).max() < 1e-6 or level.excess(x[0]) < slack:
            return None
        alone = Record(
            PlacementProblem((replace(level, price=price),)), x, slack, self._record.clock
        )
        relaxation = Relaxation(alone, [self._cutters[index]], [self._cuts[index]])
        for work in islice(branch_and_cut(alone, relaxation), _STEPS_PER_LEVEL):
            yield work
            if alone.done:
                break
        return Cuts(np.array([ALL_GROUPS]), np.array([alone.bound]), price[None])

    def _branch(self) -> Steps:
        """No links are left between the blocks. Each has its own tree, and the worst goes next."""
        trees = {b: branch_and_cut(b.record, self._relaxation(b)) for b in self._worst_first()}
        while trees:
            block = max(trees, key=lambda block: block.open)
            before, work = block.record.x, next(trees[block], None)
            if work is None:
                del trees[block]
            if block.record.x is not before:
                x = self._record.x.copy()
                x[block.rows] = block.record.x
                self._record.offer(x)
            yield work or 0

    def _restart_from(self, anchor: int) -> None:
        """Make a table round the placement that one level would like best."""
        problem, clock = self._problem, self._record.clock
        own = improve(problem.part(range(anchor, anchor + 1)), self._record.x[[anchor]], clock)
        self._restart(spread(problem, anchor, own[0], lambda k, x: fill(problem.levels[k], x)))

    def _restart(self, x: Ints) -> None:
        if x.tobytes() not in self._tried and self._problem.allows(x):
            self._tried.add(x.tobytes())
            self._record.offer(improve(self._problem, x, self._record.clock))
