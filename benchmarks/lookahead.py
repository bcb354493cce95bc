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
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_offline.files.trace import read_trace
from moveup_replay.generated_region import generated_region
from moveup_replay.result import Replay
from moveup_replay.scores import differences


def replayed(
    name: str, region: Region, *, fit_on: Trace | None = None, stress: bool = True, **calls: Any
) -> Replay:
    """With `stress`, also with noisier drives than it was fitted for, and with moves rejected."""
    tables, fit_s = timed(fitted, region, moveup.build(region), fit_on)
    result = moveup.replay(region, tables=tables, **calls)
    _print(f"{name}, {result.calls:,} calls, fitted in {fit_s:.0f} s", result)
    if stress:
        noisy = region.changed({"travel.noise": region.settings.travel.noise + 0.2})
        _print("  noise + 0.2", moveup.replay(noisy, tables=tables, **calls))
        _print(
            "  a fifth rejected", moveup.replay(region, tables=tables, reject_share=0.2, **calls)
        )
    return result


def _print(title: str, result: Replay) -> None:
    scores = result.policies.items()
    figures = (f"{name} {1 - s.on_time:.2%} at {s.moves_per_unit_day:.1f}" for name, s in scores)
    fewer = result.policies["lookahead"].versus_static.fewer_late
    gain = f"{fewer.value:.1%} ({fewer.low:.1%} to {fewer.high:.1%})" if fewer else "none"
    print(f"{title}: late, at relocations: {', '.join(figures)}; fewer late: {gain}", flush=True)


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
    met = fewer >= 0.6 and score.moves_per_unit_day <= 3
    report("Utrecht, fewer late than static", f"{fewer:.1%}", "60%", met)


def generated() -> None:
    gains = []
    for seed, (units, busy) in enumerate((u, b) for u in (10, 20, 30, 40) for b in (0.25, 0.5)):
        region = generated_region(
            100 + seed, zones=12 * units, sites=units, units=units, busy_fraction=busy
        )
        result = replayed(f"{units} units, {busy:.0%} busy", region, stress=False, calls=30_000)
        records = result.records["lookahead"], result.records["dmexclp"]
        fewer = differences(region, result.trace, *records).fewer_late
        gains.append(fewer.value if fewer else 0)
    measured = f"{np.mean(gains):.0%} on average, and at least {min(gains):.0%}"
    met = np.mean(gains) >= 0.2 and min(gains) >= 0
    report("Generated, fewer late than dmexclp", measured, "20%, and never worse", bool(met))


def san_francisco() -> None:
    """Eight days are too few to split, so the policy is fitted on generated calls."""
    trace, where = SHARED_DATA / "san_francisco" / "unit_responses.csv", "Unit Type=MEDIC|PRIVATE"
    region = _initialised(trace, "America/Los_Angeles", ["--where", where])
    replayed("San Francisco", region, trace=trace, where=[where])


def montgomery() -> None:
    trace, where, split = SHARED_DATA / "montgomery_pa" / "calls.csv", "title=^EMS:", "2016-03-01"
    region = _initialised(trace, "America/New_York", ["--where", where, "--until", split])
    earlier = read_trace(trace, region, [where], until=split)
    replayed("Montgomery County", region, fit_on=earlier, trace=trace, where=[where], since=split)


if __name__ == "__main__":
    for case in (utrecht, generated, san_francisco, montgomery):
        if case.__name__ in sys.argv or len(sys.argv) == 1:
            case()
