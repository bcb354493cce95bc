"""The search: replay each candidate on the earlier calls, and the best on the later ones."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.pools import Pool, Submit
from moveup_replay.reality import reality_check
from moveup_replay.records import Records
from moveup_replay.scores import Score, differences, score
from moveup_replay.tune import tasks
from moveup_replay.tune.candidates import (
    STATIC,
    Candidate,
    baselines,
    current,
    grid,
    nearby,
    thrifty,
)
from moveup_replay.tune.result import Confirmation, Tuning, best_within
from moveup_replay.verdicts import Budget

T = TypeVar("T")
Fit = Callable[[Region, Tables, Trace, Progress], Tables]

FEWEST_CALLS = 100
"""Half of them is the least that gives an interval."""


def tune(
    region: Region,
    calls: Trace,
    policies: Collection[str],
    budget: float,
    *,
    build: Callable[[Region], Tables],
    fit: Fit,
    pool: Pool,
    generated: bool = False,
    progress: Progress = quiet,
) -> Tuning:
    """`calls` must be `completed`."""
    if len(calls) < FEWEST_CALLS:
        raise InputError(f"tuning needs at least {FEWEST_CALLS} calls, and there are {len(calls)}")
    earlier = np.arange(len(calls)) < len(calls) // 2
    study = tasks.Study(region, build, calls.where(earlier), calls.where(~earlier))
    limits = Budget(budget, region.settings.policy.empty_minutes_per_day)
    with pool(study) as submit:
        search = _Search(study, submit, fit, budget, progress)
        search.try_out(baselines(region), "Replaying the baseline")
        driven = search.scores[baselines(region)[0]].empty_minutes_per_unit_day
        spread = [*grid(region, policies, budget), *thrifty(policies, budget, driven)]
        search.try_out(spread, "Trying settings")
        tables = {each: own for each, own in search.scores.items() if each.kind.follows_table}
        if any(each.policy in policies for each in tables):
            fewest_moves = min(tables, key=lambda each: tables[each].moves_per_unit_day)
            promising = best_within(limits, tables) or fewest_moves
            search.try_out(nearby(region, promising), "Trying nearby thresholds")
        names = {STATIC.policy, region.baseline, *policies}
        allowed = {each: own for each, own in search.scores.items() if each.policy in names}
        choice = best_within(limits, allowed) or STATIC
        confirmation = search.confirm(choice)
    return Tuning(
        region,
        limits,
        study.tuning,
        study.held_out,
        generated,
        search.scores,
        choice,
        search.tables_of(choice),
        confirmation,
    )


@dataclass
class _Search:
    study: tasks.Study
    submit: Submit
    fit: Fit
    budget: float
    progress: Progress
    scores: dict[Candidate, Score] = field(default_factory=dict)  # on the tuning calls
    _built: dict[Candidate, Tables] = field(default_factory=dict)
    _fitted: Tables | None = None
    _baselines: dict[Candidate, Records] = field(default_factory=dict)

    def tables_of(self, candidate: Candidate) -> Tables:
        tables = self._built[candidate.for_building]
        if not candidate.kind.fitted:
            return tables
        if self._fitted is None:
            region = self.study.region.changed({"policy.moves_per_day": self.budget})
            self._fitted = self.fit(region, tables, self.study.tuning, self.progress)
        return self._fitted

    def try_out(self, candidates: Sequence[Candidate], task: str) -> None:
        """The baselines are tried first, and alone."""
        study, new = self.study, [each for each in candidates if each not in self.scores]
        unbuilt = list(
            dict.fromkeys(c.for_building for c in new if c.for_building not in self._built)
        )
        builds = [self.submit(tasks.build_tables, each) for each in unbuilt]
        self._built |= zip(unbuilt, self._gather(builds, "Building tables"), strict=True)
        # The look-ahead comes last, so that the workers are busy while it is fitted here.
        new.sort(key=lambda each: each.kind.fitted)
        replays: Iterable[Records] = self._replays(new, False, task)
        if not self._baselines:
            self._baselines = dict(zip(new, replays, strict=True))
            replays = self._baselines.values()
        for candidate, records in zip(new, replays, strict=True):
            self.scores[candidate] = self._score(study.tuning, records, self._baselines)

    def confirm(self, choice: Candidate) -> Confirmation:
        region, calls = self.study.region, self.study.held_out
        candidates = list(dict.fromkeys([*baselines(region), current(region), choice]))
        records = dict(zip(candidates, self._replays(candidates, True, "Confirming"), strict=True))
        return Confirmation(
            {each: self._score(calls, records[each], records) for each in candidates},
            differences(region, calls, records[choice], records[current(region)]),
            reality_check(region, calls, records[candidates[0]], region.baseline),
        )

    def _score(self, calls: Trace, records: Records, others: dict[Candidate, Records]) -> Score:
        region = self.study.region
        as_is = None if region.baseline == STATIC.policy else others[baselines(region)[0]]
        return score(region, calls, records, others[STATIC], as_is=as_is)

    def _replays(self, candidates: list[Candidate], held_out: bool, task: str) -> Iterator[Records]:
        waits = [self.submit(tasks.replay, c, self.tables_of(c), held_out) for c in candidates]
        return self._gather(waits, task)

    def _gather(self, waits: list[Callable[[], T]], task: str) -> Iterator[T]:
        """In the order asked for, letting go of each result."""
        total = len(waits)
        while waits:
            self.progress(task, 1 - len(waits) / total)
            yield waits.pop(0)()
        self.progress(task, 1)
