"""Hold moveup to its targets in a test city, on calls that `init` never saw.

moves   the city follows the service's moves
choice  it also sends the units that the service names
as_is   `replay --policy as_is` against the city without advice
growth  the same, with 20% more calls
promise the gain that `replay` promises against the gain from following the moves

Intervals are 95%, paired by call and resampled by day. It exits with 1 if a target is missed.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.city.advised import Advised, AdvisedOnUnits
from benchmarks.city.city import City, Priority
from benchmarks.city.history import CITIES, later, unadvised
from benchmarks.city.product import Product
from benchmarks.city.scores import gain, late_share
from benchmarks.city.simulation import Outcome

Finding = tuple[str, bool | None]
"""A line of figures, and whether they meet their target, if they have one."""

# The share of late calls of the first priority to be saved. It is set for Auckland alone.
_FEWER_LATE = {("auckland", "moves"): 0.17, ("auckland", "choice"): 0.28}
_RELOCATIONS_PER_DAY = 3
_REPLAY_ERROR, _GROWN_ERROR, _PROMISE_ERROR = 0.02, 0.03, 0.015
_GROWTH = 0.2


@dataclass
class Trial:
    """Runs are lists by seed. Each is made once, and only if a check needs it."""

    city: City
    product: Product
    weeks: range
    seeds: range
    policies: list[str]

    @cached_property
    def before(self) -> list[Outcome]:
        return [unadvised(self.city, self.weeks, seed) for seed in self.seeds]

    @cached_property
    def moved(self) -> list[Outcome]:
        return self._advised(Advised)

    @cached_property
    def replayed(self) -> list[dict[str, Any]]:
        return self._replays(self.before, self.policies)

    def moves(self) -> Iterator[Finding]:
        return self._gains(self.moved, _FEWER_LATE.get((self.city.name, "moves")))

    def choice(self) -> Iterator[Finding]:
        return self._gains(
            self._advised(AdvisedOnUnits), _FEWER_LATE.get((self.city.name, "choice"))
        )

    def as_is(self) -> Iterator[Finding]:
        return self._errors(self.before, self.replayed, _REPLAY_ERROR)

    def growth(self) -> Iterator[Finding]:
        grown = [unadvised(self.city, self.weeks, seed, _GROWTH) for seed in self.seeds]
        return self._errors(grown, self._replays(grown, ["as_is"]), _GROWN_ERROR)

    def promise(self) -> Iterator[Finding]:
        for priority in (*self.city.priorities, None):
            as_is, advised = (_late(self.replayed, name, priority) for name in self.policies)
            promised, (got, _) = as_is - advised, gain(self.before, self.moved, priority)
            line = f"{_title(priority)}: promised {promised:.1%} of its calls saved, got {got:.1%}"
            yield line, abs(promised - got.value) <= _PROMISE_ERROR
        yield _driving(self.moved, self.replayed, self.policies[1]), None

    def _advised(self, kind: type[Advised]) -> list[Outcome]:
        runs = zip(self.before, self.seeds, strict=True)
        return [self.product.advise(kind, self.weeks, run.calls, seed) for run, seed in runs]

    def _replays(self, outcomes: list[Outcome], policies: list[str]) -> list[dict[str, Any]]:
        runs = zip(outcomes, self.seeds, strict=True)
        return [self.product.replay(run.calls, policies, seed) for run, seed in runs]

    def _gains(self, after: list[Outcome], target: float | None) -> Iterator[Finding]:
        for priority in self.city.priorities:
            was, now = (late_share(runs, priority).value for runs in (self.before, after))
            _, fewer = gain(self.before, after, priority)
            least = (target or 0) if priority is self.city.priorities[0] else 0
            line = f"{_title(priority)}: late {was:.1%} → {now:.1%}; fewer late {fewer:.1%}"
            yield f"{line}, target {least:.0%}", fewer.value >= least
        (moves, empty), (more_moves, more_empty) = _per_day(self.before), _per_day(after)
        met = round(more_moves, 1) <= _RELOCATIONS_PER_DAY
        yield f"relocations per unit and day: {moves:.2f} → {more_moves:.2f}", met
        yield f"empty minutes per unit and day: {empty:.0f} → {more_empty:.0f}", None

    def _errors(
        self, truth: list[Outcome], replays: list[dict[str, Any]], most: float
    ) -> Iterator[Finding]:
        for priority in self.city.priorities:
            real, replayed = late_share(truth, priority), _late(replays, "as_is", priority)
            line = f"{_title(priority)}: late {replayed:.1%} in replay, {real:.1%} in the city"
            yield line, abs(replayed - real.value) <= most
        yield _driving(truth, replays, "as_is"), None


def _title(priority: Priority | None) -> str:
    return f"priority {priority.name}" if priority else "all priorities"


def _late(replays: list[dict[str, Any]], policy: str, priority: Priority | None) -> float:
    scores = [each[policy] for each in replays]
    return 1 - fmean(
        s["on_time_by_priority"][priority.name] if priority else s["on_time"] for s in scores
    )


def _per_day(outcomes: list[Outcome]) -> tuple[float, float]:
    relocations = fmean(each.relocations_per_day for each in outcomes)
    return relocations, fmean(each.empty_minutes_per_day for each in outcomes)


def _driving(truth: list[Outcome], replays: list[dict[str, Any]], policy: str) -> str:
    keys = "moves_per_unit_day", "empty_minutes_per_unit_day"
    replayed = [fmean(each[policy][key] for each in replays) for key in keys]
    model, real = ("{:.1f} and {:.0f}".format(*each) for each in (replayed, _per_day(truth)))
    return f"relocations and empty minutes: {model} in replay, {real} in the city"


CHECKS = {
    each.__name__: each
    for each in (Trial.as_is, Trial.growth, Trial.moves, Trial.promise, Trial.choice)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.city.targets",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("work", type=Path, help="keeps each city's region and tables for next time")
    parser.add_argument("--city", choices=CITIES, default="auckland")
    parser.add_argument("--check", choices=CHECKS, nargs="+", default=[*CHECKS])
    parser.add_argument("--weeks", type=int, default=8)
    parser.add_argument("--seeds", type=int, default=1, help="how many runs of those weeks to pool")
    parser.add_argument(
        "--first-seed", type=int, default=0, help="another gives calls not yet seen"
    )
    parser.add_argument("--policy", default="lookahead")
    parser.add_argument("--tables", type=Path, help="default: build them for these settings")
    parser.add_argument("--set", action="append", default=[], help="for build, replay and serve")
    parser.add_argument("--quick", action="store_true", help="advice only as units come and go")
    options = parser.parse_args()

    folder = options.work / options.city
    city = CITIES[options.city](folder)
    settings = [f"policy.name={options.policy}", *options.set]
    product = Product(folder, city, settings, options.tables, options.quick)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    policies = ["as_is", options.policy] if "promise" in options.check else ["as_is"]
    trial, missed = Trial(city, product, later(options.weeks), seeds, policies), False
    for name in options.check:
        print(f"{city.name}, {name}: {len(seeds)} × {options.weeks} weeks", flush=True)
        for line, met in CHECKS[name](trial):
            print(f"  {'' if met is None else 'met' if met else 'MISSED':7}{line}", flush=True)
            missed |= met is not None and not met
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
