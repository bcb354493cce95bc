"""What the look-ahead policy gains, on calls not used for fitting.

python -m benchmarks.lookahead [utrecht] [generated] [san_francisco] [montgomery]
"""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import moveup
from benchmarks.measure import SHARED_DATA, report, timed
from moveup.api.fit import fitted
from moveup.api.replay import calls_for
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_offline.files.trace import read_trace
from moveup_replay.generated_region import generated_region
from moveup_replay.result import Replay
from moveup_replay.scores import differences
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions


def replayed(name: str, region: Region, *, fit_on: Trace | None = None, **calls: Any) -> Replay:
    tables, fit_s = timed(fitted, region, moveup.build(region), fit_on)
    result = moveup.replay(region, tables=tables, **calls)
    _print(f"{name}, {result.calls:,} calls, fitted in {fit_s:.0f} s", result)
    return result


def with_less_driving(result: Replay, **calls: Any) -> None:
    """The gain that is left at a quarter more empty driving than without advice."""
    minutes = 1.25 * result.policies[result.region.baseline].empty_minutes_per_unit_day
    region = result.region.changed({"policy.empty_minutes_per_day": minutes})
    again = moveup.replay(region, tables=result.tables, policies=["lookahead"], **calls)
    _print(f"  within {minutes:.0f} empty minutes", again)


def with_rejections(result: Replay, seeds: int, **calls: Any) -> None:
    """One run cannot show what rejecting moves does, so it is the mean over several."""
    region, tables, changes = result.region, result.tables, []
    for seed in range(1, seeds + 1):
        trace = calls_for(region, seed=seed, **calls)
        followed, rejected = (
            simulate(region, tables, trace, "lookahead", Conditions(share, seed))
            for share in (0, 0.2)
        )
        changes.append(-100 * differences(region, trace, rejected, followed).on_time.value)
    error = np.std(changes, ddof=1) / np.sqrt(seeds)
    print(f"  a fifth rejected: {np.mean(changes):+.2f} ± {error:.2f} points late", flush=True)


def _print(title: str, result: Replay) -> None:
    figures = (
        f"{name} {1 - s.on_time:.2%} "
        f"({s.moves_per_unit_day:.1f}, {s.empty_minutes_per_unit_day:.0f})"
        for name, s in result.policies.items()
    )
    score = result.policies["lookahead"]
    fewer = (score.versus_as_is or score.versus_static).fewer_late
    gain = f"{fewer.value:.1%} ({fewer.low:.1%} to {fewer.high:.1%})" if fewer else "none"
    print(f"{title}: late (relocations, empty minutes): {', '.join(figures)}")
    print(f"    fewer late than {result.region.baseline}: {gain}", flush=True)


def _initialised(trace: Path, time_zone: str, options: Sequence[str]) -> Region:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "moveup", "init", str(trace), "--time-zone", time_zone]
        command += [f"--sites={trace.parent}/stations.csv", f"--out={folder}/region"]
        command += [f"--hospitals={trace.parent}/hospitals.csv", *options]
        subprocess.run(command, check=True, capture_output=True)
        return moveup.load(f"{folder}/region")


def utrecht() -> None:
    result = replayed("Utrecht", moveup.load(SHARED_DATA / "utrecht" / "region"), calls=82_000)
    score = result.policies["lookahead"]
    fewer = 1 - (1 - score.on_time) / (1 - result.policies["static"].on_time)
    met = fewer >= 0.7 and score.moves_per_unit_day <= 3
    report("Utrecht, fewer late than static", f"{fewer:.1%}", "70%", met)
    with_less_driving(result, calls=82_000)
    by_time = result.region.changed({"table.penalty": "time"})
    best_homes = moveup.replay(by_time, policies=["static"], calls=82_000).policies["static"]
    fewer = 1 - (1 - score.on_time) / (1 - best_homes.on_time)
    print(f"  homes by `time` leave {1 - best_homes.on_time:.2%} late; fewer: {fewer:.1%}")


def generated() -> None:
    gains = []
    for seed, (units, busy) in enumerate((u, b) for u in (10, 20, 30, 40) for b in (0.25, 0.5)):
        region = generated_region(
            100 + seed, zones=12 * units, sites=units, units=units, busy_fraction=busy
        )
        result = replayed(f"{units} units, {busy:.0%} busy", region, calls=30_000)
        records = result.records["lookahead"], result.records["dmexclp"]
        fewer = differences(region, result.trace, *records).fewer_late
        gains.append(fewer.value if fewer else 0)
    measured = f"{np.mean(gains):.0%} on average, and at least {min(gains):.0%}"
    met = np.mean(gains) >= 0.2 and min(gains) >= 0
    report("Generated, fewer late than dmexclp", measured, "20%, and never worse", bool(met))


def san_francisco() -> None:
    """Five days are too few to fit the policy on, so that is done on generated calls."""
    trace, where = SHARED_DATA / "san_francisco" / "unit_responses.csv", "Unit Type=MEDIC|PRIVATE"
    options = ["--where", where, "--until", split := "2017-01-05"]
    region = _initialised(trace, "America/Los_Angeles", options)
    calls: dict[str, Any] = {"trace": trace, "where": [where], "since": split}
    with_rejections(replayed("San Francisco", region, **calls), 10, **calls)


def montgomery() -> None:
    trace, where, split = SHARED_DATA / "montgomery_pa" / "calls.csv", "title=^EMS:", "2016-03-01"
    region = _initialised(trace, "America/New_York", ["--where", where, "--until", split])
    earlier = read_trace(trace, region, [where], until=split)
    calls: dict[str, Any] = {"trace": trace, "where": [where], "since": split}
    result = replayed("Montgomery County", region, fit_on=earlier, **calls)
    with_less_driving(result, **calls)
    with_rejections(result, 4, **calls)


if __name__ == "__main__":
    for case in (utrecht, generated, san_francisco, montgomery):
        if case.__name__ in sys.argv or len(sys.argv) == 1:
            case()
