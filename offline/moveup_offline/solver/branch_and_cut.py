"""Branch and cut: the tree search on the linear relaxation."""

from collections.abc import Generator
from functools import partial
from itertools import count

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_offline.solver.branch_and_bound import Node, branch
from moveup_offline.solver.greedy import rounded
from moveup_offline.solver.relaxation import Relaxation
from moveup_offline.solver.site_swaps import improve_sites
from moveup_offline.solver.stopping import Record, Steps

_OPENING_IMPORTANCE = 100


def branch_and_cut(record: Record, relaxation: Relaxation) -> Steps:
    problem = record.problem
    lower, upper = map(list, problem.bounds)
    sizes = np.array([level.excess(x) for level, x in zip(problem.levels, record.x, strict=True)])
    importance = np.repeat(sizes / (sizes.max() or 1) + 1e-6, problem.sites)
    if openings := problem.openings:
        lower.append(openings.open(0 * record.x).astype(int))
        upper.append(np.ones(len(openings.cost), int))
        importance = np.append(importance, np.full(len(openings.cost), _OPENING_IMPORTANCE))
    root = Node(np.concatenate(lower).astype(np.int16), np.concatenate(upper).astype(np.int16))
    return branch(record, root, partial(_relax, record, relaxation, count()), importance, dive=True)


def _relax(
    record: Record, relaxation: Relaxation, visits: "count[int]", node: Node
) -> Generator[float, None, Floats | None]:
    relaxation.restrict(node.lower, node.upper)
    for work in relaxation.tighten(steady=not node.branch, share=0.2 if node.branch else 0.05):
        if not node.branch:
            record.prove(relaxation.bound)
        yield work
    node.bound = max(node.bound, relaxation.bound)
    if node.bound >= record.enough or not relaxation.solved:
        return None
    point, visit = relaxation.point, next(visits)
    if np.abs(point - np.rint(point)).max() < 1e-6:
        record.offer(np.rint(relaxation.x).astype(int))
        return None
    if visit < 4 or visit % 16 == 0:
        yield from improve_sites(record, rounded(record.problem, relaxation.x))
    _narrow(node, relaxation.reduced_costs(), record.excess - relaxation.bound)
    if (node.lower < node.upper).any():
        return point
    record.offer(node.lower[: record.x.size].astype(int).reshape(record.x.shape))
    node.bound = record.excess
    return None


def _narrow(node: Node, reduced_costs: Floats, room: float) -> None:
    """Rule out the values that would alone cost more than the record."""
    reach = np.minimum(max(room, 0) / np.maximum(np.abs(reduced_costs), 1e-200), 1e4)
    steps, least = reach.astype(np.int16), 1e-6 * abs(room)
    upper = np.where(reduced_costs > least, np.minimum(node.upper, node.lower + steps), node.upper)
    lower = np.where(reduced_costs < -least, np.maximum(node.lower, node.upper - steps), node.lower)
    node.lower, node.upper = lower, upper
