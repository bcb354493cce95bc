"""A year of Utrecht's calls: python -m benchmarks.replay"""

import moveup
from benchmarks.measure import SHARED_DATA, peak_mb, report, timed
from moveup.api.replay import calls_for
from moveup_replay.simulate import simulate

if __name__ == "__main__":
    region = moveup.load(SHARED_DATA / "utrecht" / "region")
    tables, year = moveup.build(region), calls_for(region, None, calls=82_000)
    static_s, table_s = (timed(simulate, region, tables, year, p)[1] for p in ("static", "table"))
    measured = f"{table_s:.1f} s, {table_s / static_s:.1f} times static's {static_s:.1f} s"
    report("82,000 calls under table", measured, "10 s", table_s < 10)
    _, whole_s = timed(moveup.replay, region, calls=82_000)
    measured = f"{whole_s:.1f} s and {peak_mb():.0f} MB"
    report(
        "Build, three policies and scores",
        measured,
        "30 s, 500 MB",
        whole_s < 30 and peak_mb() < 500,
    )
