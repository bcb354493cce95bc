"""How fast compliance tables build, beside the printed model on the same solver.

    python -m benchmarks.tables [CASE ...] [--textbook SECONDS]

A time is the processor's, for the whole of `moveup.build`. Each build has a process of its own.
"""

import argparse
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from benchmarks.measure import SHARED_DATA, peak_mb, report, timed
from benchmarks.paper_regions import grid_region
from moveup.api.build import build
from moveup_contracts.errors import InputError
from moveup_contracts.settings import Overrides
from moveup_contracts.tables import Table
from moveup_offline.solver.method import Solver

Size = tuple[int, int, int]  # zones, sites, units

_AS_PRINTED = {"table.penalty": "time", "table.min_level_weight": 0, "table.gap": 0}
_QUICK_S = 1
"""A build this quick is repeated, and its middle time counts."""


@dataclass(frozen=True)
class Run:
    table: Table
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        table = self.table
        return (
            f"{self.seconds:.3g} s, {self.peak_mb:,.0f} MB, objective {table.objective:.9g}, "
            f"gap {table.gap:.4%} ({table.status})"
        )


def _measured(size: Size, settings: Overrides, solver: Solver) -> Run:
    region = grid_region(*size, settings)
    tables, seconds = timed(build, region, solver=solver)
    if seconds < _QUICK_S:
        seconds = sorted(timed(build, region, solver=solver)[1] for _ in range(5))[2]
    return Run(tables.tables[0], seconds, peak_mb())


def run(size: Size, settings: Overrides, solver: Solver = "fast") -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measured, size, settings, solver).result()


def textbook(size: Size, settings: Overrides, cap_s: float) -> Run | None:
    if not cap_s:
        return None
    try:
        result = run(size, {**settings, "table.time_limit_s": cap_s}, "textbook")
    except InputError as refusal:
        print(f"        {_name(size)}, textbook: {refusal}", flush=True)
        return None
    print(f"        {_name(size)}, textbook: {result}", flush=True)
    return result


def utrecht(cap_s: float) -> None:
    command = [sys.executable, "-m", "moveup", "build", SHARED_DATA / "utrecht" / "region"]
    _, seconds = timed(
        subprocess.run, command, clock=time.monotonic, check=True, capture_output=True
    )
    report("Utrecht, the command by the clock", f"{seconds:.2f} s", "5 s", seconds < 5)


def small(cap_s: float) -> None:
    size = 100, 15, 20
    fast = run(size, _AS_PRINTED)
    print(f"        {_name(size)}: {fast}", flush=True)
    # This one case needs the textbook's optimum, so it gets longer.
    if printed := textbook(size, _AS_PRINTED, 15 * cap_s):
        ratio = printed.seconds / fast.seconds
        same = abs((printed.table.objective or 0) / (fast.table.objective or 1) - 1) < 1e-7
        measured = f"{ratio:,.0f} times faster, to {'the same' if same else 'another'} objective"
        if printed.table.status == "time_limit":
            measured = f"over {ratio:,.0f} times faster; the textbook model needs more time"
        report(_name(size), measured, "1,000 times, the same optimum", ratio >= 1_000 and same)


def zones(cap_s: float) -> None:
    for changes in 0, "all":
        settings = {**_AS_PRINTED, "table.changes": changes}
        few, many = run((100, 15, 20), settings), run((600, 15, 20), settings)
        ratio = many.seconds / few.seconds
        case = f"600 × 15 × 20, changes = {changes}"
        report(case, f"{ratio:.2f} times the 100-zone time: {many}", "3 times", ratio <= 3)
        textbook((600, 15, 20), settings, cap_s)


def sized(
    size: Size, gap: float, seconds: float, megabytes: float, penalties: str
) -> Callable[[float], None]:
    def case(cap_s: float) -> None:
        for penalty in penalties.split():
            settings = {"table.penalty": penalty, "table.gap": gap, "table.time_limit_s": 540}
            fast = run(size, settings)
            met = fast.table.status != "time_limit" and fast.seconds <= seconds
            target = f"gap {gap:.2%} in {seconds} s and {megabytes:,} MB"
            report(
                f"{_name(size)}, {penalty}", str(fast), target, met and fast.peak_mb <= megabytes
            )
            textbook(size, settings, cap_s)

    return case


def _name(size: Size) -> str:
    return " × ".join(f"{count:,}" for count in size)


CASES = {
    "utrecht": utrecht,
    "small": small,
    "zones": zones,
    "medium": sized((600, 25, 25), 0.0001, 5, 1_024, "time"),
    "large": sized((2_000, 60, 60), 0.001, 30, 1_024, "time coverage"),
    "huge": sized((5_000, 150, 200), 0.01, 600, 4_096, "time coverage"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; by default all")
    parser.add_argument("--textbook", type=float, default=120, help="its time limit; 0 skips it")
    arguments = parser.parse_args()
    for name in arguments.cases or CASES:
        CASES[name](arguments.textbook)


if __name__ == "__main__":
    main()
