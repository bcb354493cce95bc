"""Sharing the work among several searches, when none is known to be the quickest."""

from dataclasses import dataclass

from moveup_offline.solver.stopping import Steps


@dataclass(eq=False)
class Search:
    steps: Steps
    share: float = 1  # of the work, against the others
    head_start_s: float = 0
    work_s: float = 0


def taking_turns(*searches: Search) -> Steps:
    """The search that is furthest behind its share goes next."""
    running = list(searches)
    while running:
        search = min(running, key=lambda each: (each.work_s - each.head_start_s) / each.share)
        if (step_s := next(search.steps, None)) is None:
            running.remove(search)
        search.work_s += step_s or 0
        yield step_s or 0
