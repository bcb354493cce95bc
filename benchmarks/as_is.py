"""What the learnt model costs, and what a gain survives: `python -m benchmarks.as_is REGION`.

REGION is a folder that `init` made from an export, such as a test city's. For an untidy feed, give
`--tables` with the look-ahead's constants, and `--trace`.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import moveup
from benchmarks.measure import report, timed
from moveup.api.replay import calls_for
from moveup_contracts.region import Region
from moveup_contracts.settings import parse_settings
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.files.tables import read_tables
from moveup_replay.call_standards import CallStandards
from moveup_replay.calls import completed
from moveup_replay.rehearsal import as_it_is
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions
from moveup_replay.untidy_feed import FeedHabits

_PLAIN = {
    "time_zone": True,
    "fleet": {"units", "busy_fraction"},
    "response": {"threshold_s", "dispatch_s", "chute_s", "relocation_factor"},
    "calls": {"per_hour", "on_scene_s", "transport_fraction", "handover_s"},
    "periods": {"__all__": {"name", "start", "units", "busy_fraction", "travel_factor"}},
    "travel": True,
    "as_is": True,
}
_FEEDS = {
    "repeats every 60 s": {"repeat_s": 60},
    "fixes every 60 s": {"fix_s": 60},
    "10% of events late": {"late_share": 0.1},
    "2% of events lost": {"lost_share": 0.02},
    "10% of moves ignored": {"ignore_share": 0.1},
}


def plain(region: Region) -> Region:
    """The same places, load and habit, with one kind of call and unit, no roster and no roads."""
    settings = parse_settings(region.settings.model_dump(include=_PLAIN, exclude_none=True))
    travel = replace(region.travel, roads=None)
    return Region(settings, region.zones, region.sites, region.hospitals, travel)


def speed(region: Region, trace: Trace, years: float) -> None:
    """The trace is repeated, week for week, so that calls keep their own positions."""
    span_s = np.ceil((trace.time_s[-1] - trace.time_s[0]) / 604_800) * 604_800
    turns = max(round(years * 52 * 604_800 / span_s), 1)
    columns = {
        key: np.tile(getattr(trace, key), turns) for key in ("lat", "lon", "zone", "priority")
    }
    year = Trace.of(np.add.outer(span_s * np.arange(turns), trace.time_s).ravel(), **columns)
    plain_s, learnt_s = (
        timed(lambda r=each: simulate(r, as_it_is(r), completed(year, r), r.baseline))[1]
        for each in (plain(region), region)
    )
    measured = f"{learnt_s:.1f} s, {learnt_s / plain_s:.2f} times the plain model's {plain_s:.1f} s"
    report(f"{len(year):,} calls as it is", measured, "2 times", learnt_s <= 2 * plain_s)


def untidy(region: Region, tables: Tables, trace: Trace, policy: str) -> None:
    standards = CallStandards(region, trace)

    def late(name: str, habits: dict[str, float]) -> float:
        conditions = Conditions(feed=FeedHabits.of(habits) if habits else None)
        response_s = simulate(region, tables, trace, name, conditions).response_s
        return float(np.average(~standards.on_time(response_s), weights=standards.weight))

    before = late(region.baseline, {})
    clean = 1 - late(policy, {}) / before
    print(f"{policy} on a clean feed: {clean:.1%} fewer weighted late calls, of {before:.1%}")
    every = {key: value for habits in _FEEDS.values() for key, value in habits.items()}
    for name, habits in (_FEEDS | {"all of these": every}).items():
        gain = 1 - late(policy, habits) / before
        report(name, f"{gain:.1%} fewer", "half of the clean gain", gain >= clean / 2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("region", type=Path)
    parser.add_argument("--trace", type=Path)
    parser.add_argument("--tables", type=Path)
    parser.add_argument("--policy", default="lookahead")
    parser.add_argument("--years", type=float, default=1)
    options = parser.parse_args()
    loaded = moveup.load(options.region)
    calls = calls_for(loaded, options.trace)
    if options.tables:
        untidy(loaded, read_tables(options.tables, loaded), calls, options.policy)
    else:
        speed(loaded, calls, options.years)
