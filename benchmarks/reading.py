"""How fast traces load: `python -m benchmarks.reading`.

Each case runs `moveup init` in a process of its own. The baseline is a bare pass of Python's
`csv.reader` over the same file.
"""

import csv
import multiprocessing
import tempfile
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from benchmarks.measure import peak_mb, report, timed
from moveup.api.init import initialise
from moveup_offline.estimate.new_region import Sources
from moveup_offline.files.trace import Extract

ROWS = 1_000_000
_START_S = 1_600_000_000


def plain_lines(count: int) -> Iterator[str]:
    yield "id,time,lat,lon,priority,on_scene_s,handover_s"
    for row, time_s, lat, lon in _calls(count):
        moment = datetime.fromtimestamp(time_s, UTC)
        yield f"{row},{moment:%Y-%m-%d %H:%M:%S},{lat:.6f},{lon:.6f},{row % 3},{row % 1500},900"


def export_lines(count: int) -> Iterator[str]:
    """34 columns, a 12-hour clock and the position in one cell, like San Francisco's export."""
    steps = ["Received", "Dispatch", "Response", "On_Scene", "Transport", "Hospital", "Available"]
    extra = ",".join(f"Extra {number}" for number in range(24))
    yield f"Call Number,Unit ID,{','.join(f'{step} DtTm' for step in steps)},Location,{extra}"
    for row, time_s, lat, lon in _calls(count):
        offsets_s = (0, 120, 150, 400 + row % 300, 1_500, 2_100, 3_000)
        moments = (datetime.fromtimestamp(time_s + offset_s, UTC) for offset_s in offsets_s)
        stamps = ",".join(moment.strftime("%m/%d/%Y %I:%M:%S %p") for moment in moments)
        yield f'{row},M{row % 60},{stamps},"({lat:.12f}, {lon:.12f})"' + ",Station,3,B04" * 8


def log_lines(count: int) -> Iterator[str]:
    """A row for each change of status."""
    steps = {"RECEIVED": 0, "DP": 120, "ER": 150, "AR": 500, "TR": 1_500, "TA": 2_100, "AV": 3_000}
    yield "Incident,Unit,Status,Timestamp,Latitude,Longitude"
    for row, time_s, lat, lon in _calls(count // len(steps)):
        for status, offset_s in steps.items():
            moment = datetime.fromtimestamp(time_s + offset_s, UTC)
            yield f"{row},M{row % 60},{status},{moment:%Y-%m-%d %H:%M:%S},{lat:.6f},{lon:.6f}"


def _calls(count: int) -> Iterator[tuple[int, float, float, float]]:
    """One call in a thousand has no position, so that skipped rows are written too."""
    rng = np.random.default_rng(0)
    time_s = _START_S + np.cumsum(rng.exponential(120, count))
    lat, lon = rng.normal((52, 5), (0.05, 0.08), (count, 2)).T * (rng.random(count) > 0.001)
    return zip(range(count), time_s.tolist(), lat.tolist(), lon.tolist(), strict=True)


def _init(path: Path) -> tuple[float, float, float]:
    """Seconds, the baseline's seconds, and megabytes."""
    warnings.simplefilter("ignore")
    with path.open() as text:
        _, baseline_s = timed(deque, csv.reader(text), 0)
    places = path.with_name("places.csv")
    sources = Sources(places, places, Extract(path))
    _, seconds = timed(initialise, sources, path.with_name("region"), {"time_zone": "CET"})
    return seconds, baseline_s, peak_mb()


def measure(lines: Callable[[int], Iterator[str]], count: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        with path.open("w") as text:
            text.writelines(f"{line}\n" for line in lines(count))
        path.with_name("places.csv").write_text("id,lat,lon\nA,52,5\nB,52.05,5.1\nC,51.95,4.9\n")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_init, path).result()


def main() -> None:
    cases = {"plain trace": plain_lines, "CAD export": export_lines, "log of statuses": log_lines}
    for name, lines in cases.items():
        tenth_s, _, _ = measure(lines, ROWS // 10)
        seconds, baseline_s, mb = measure(lines, ROWS)
        took = f"{seconds:.1f} s, {seconds / baseline_s:.1f} times csv.reader"
        report(f"init on a {name} of {ROWS:,} rows", took, "under 20 s", seconds < 20)
        report("  its memory", f"{mb:.0f} MB", "under 1,500 MB", mb < 1_500)
        growth = seconds / tenth_s
        report("  against a tenth of the rows", f"{growth:.1f} times", "about 10", growth < 13)


if __name__ == "__main__":
    main()
