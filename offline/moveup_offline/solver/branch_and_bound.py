"""Branch and bound, over any relaxation. HiGHS cannot take cuts inside its own tree."""

import heapq
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_offline.solver.stopping import Record, Steps

_WHOLE = 1e-6
_DIVE = 0.5
"""A child goes next, while the solver is warm, if its bound is this far up the gap at most."""


@dataclass(eq=False)
class Node:
    """The placements within some bounds. A relaxation raises `bound`, and may narrow the rest."""

    lower: Ints  # [column]
    upper: Ints  # [column]
    bound: float = 0.0
    start: Any = None
    """What the relaxation hands on from a node to its children."""
    branch: tuple[int, int, float] | None = None
    """The side (0 down, 1 up), column and distance by which it differs from its parent."""
    ruled_out: float = np.inf
    """A bound for the placements that narrowing has removed."""


Relax = Callable[[Node], Generator[float, None, Floats | None]]
"""Bounds a node. It returns the point to branch on, or None if there is nothing left to search."""


@dataclass(eq=False)
class _Gains:
    """How much branching has raised the bound per unit of distance, as [side, column]."""

    importance: Floats  # [column]: a guess at their proportions, for columns not yet tried
    total: Floats = field(init=False)
    tries: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.total, self.tries = np.zeros((2, 2, len(self.importance)))

    def learn(self, branch: tuple[int, int, float], gain: float) -> None:
        side, column, distance = branch
        self.total[side, column] += gain / max(distance, 0.05)
        self.tries[side, column] += 1

    def best(self, node: Node, point: Floats) -> int:
        usual = (self.total.sum(axis=1) + 1e-100) / (self.tries @ self.importance + 1e-100)
        down, up = (self.total + usual[:, None] * self.importance) / (self.tries + 1)
        part = np.abs(point - np.rint(point))
        score = np.sqrt(down) * np.sqrt(up) * part * (1 - part) * (part > _WHOLE)
        return int(np.where(node.lower < node.upper, score, -1).argmax())


def branch(record: Record, root: Node, relax: Relax, importance: Floats, dive: bool) -> Steps:
    """Raise the record's bound until it is enough. `relax` offers it the placements it meets."""
    gains, order, closed = _Gains(importance), count(), np.inf
    waiting: list[tuple[float, int, Node]] = []
    node: Node | None = root
    while node:
        before, point = node.bound, None
        if before < record.enough:
            point = yield from relax(node)
            if node.branch:
                gains.learn(node.branch, max(min(node.bound, record.excess) - before, 0))
        children, closed = [], min(closed, node.ruled_out)
        if point is None or node.bound >= record.enough:
            closed = min(closed, node.bound)
        else:
            children = _children(node, point, gains.best(node, point))
        lowest = min(
            [each.bound for each in children] + [entry[0] for entry in waiting[:1]], default=np.inf
        )
        record.prove(min(closed, lowest, record.excess))
        dives = dive and children and node.bound <= lowest + _DIVE * (record.enough - lowest)
        node = children.pop() if dives else None
        for child in children:
            heapq.heappush(waiting, (child.bound, next(order), child))
        if not node and waiting:
            node = heapq.heappop(waiting)[2]
        yield 0


def _children(node: Node, point: Floats, column: int) -> list[Node]:
    """The nearer one comes last."""
    below = int(np.clip(np.floor(point[column]), node.lower[column], node.upper[column] - 1))
    lower, upper, part = node.lower.copy(), node.upper.copy(), point[column] - below
    lower[column], upper[column] = below + 1, below
    down = Node(node.lower, upper, node.bound, node.start, (0, column, part))
    up = Node(lower, node.upper, node.bound, node.start, (1, column, 1 - part))
    return [down, up] if part > 0.3 else [up, down]
