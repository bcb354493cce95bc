"""What the look-ahead policy gains, on calls not used for fitting.

python -m benchmarks.lookahead [utrecht] [generated]
"""

import sys

import numpy as np

import moveup
from benchmarks.measure import SHARED_DATA, report, timed
from moveup.fitting import fitted
from moveup_contracts.region import Region
from moveup_replay.generated_region import generated_region
from moveup_replay.result import Replay
from moveup_replay.scores import differences

_POLICIES = ("static", "dmexclp", "table", "lookahead")


def replayed(name: str, region: Region, calls: int, reject_share: float = 0) -> Replay:
    tables, fit_s = timed(fitted, region, moveup.build(region))
    result = moveup.replay(region, tables=tables, calls=calls, policies=_POLICIES)
    _print(f"{name}, fitted in {fit_s:.0f} s", result)
    if reject_share:
        noisy = region.changed({"travel.noise": 0.2})
        _print("  noisy drives", moveup.replay(noisy, tables=tables, calls=calls))
        _print(
            "  moves rejected",
            moveup.replay(region, tables=tables, calls=calls, reject_share=reject_share),
        )
    return result


def _print(title: str, result: Replay) -> None:
    scores = result.policies.items()
    figures = (f"{name} {1 - s.on_time:.2%} at {s.moves_per_unit_day:.1f}" for name, s in scores)
    print(f"{title}: late, at relocations per unit-day: {', '.join(figures)}", flush=True)


def utrecht() -> None:
    result = replayed("Utrecht", moveup.load(SHARED_DATA / "utrecht" / "region"), 82_000, 0.2)
    score = result.policies["lookahead"]
    fewer = score.versus_static.fewer_late
    assert fewer is not None
    measured = f"{fewer.value:.1%} ({fewer.low:.1%} to {fewer.high:.1%})"
    met = fewer.value >= 0.6 and score.moves_per_unit_day <= 3
    report("Utrecht, fewer late than static", measured, "60%", met)


def generated() -> None:
    gains = []
    for seed, (units, busy) in enumerate((u, b) for u in (10, 20, 30, 40) for b in (0.25, 0.5)):
        region = generated_region(
            100 + seed, zones=12 * units, sites=units, units=units, busy_fraction=busy
        )
        result = replayed(f"{units} units, busy fraction {busy}", region, 30_000)
        records = result.records["lookahead"], result.records["dmexclp"]
        fewer = differences(region, result.trace, *records).fewer_late
        gains.append(fewer.value if fewer else 0)
    measured = f"{np.mean(gains):.0%} on average, and at least {min(gains):.0%}"
    met = np.mean(gains) >= 0.2 and min(gains) >= 0
    report("Generated, fewer late than dmexclp", measured, "20%, and never worse", bool(met))


if __name__ == "__main__":
    for case in (utrecht, generated):
        if case.__name__ in sys.argv or len(sys.argv) == 1:
            case()
