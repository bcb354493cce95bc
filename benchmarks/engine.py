"""The time of one decision: python -m benchmarks.engine"""

import time

import numpy as np
from scipy.optimize import linear_sum_assignment

import moveup
from benchmarks.measure import report, timed
from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move
from moveup_contracts.policies import POLICIES
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_replay.calls import completed, generated_calls
from moveup_replay.drivers import InProcess
from moveup_replay.generated_region import generated_region
from moveup_replay.simulator import Conditions, Simulator
from moveup_service.engine import Engine, RegionMap
from moveup_service.engine.assignment import ASSIGNMENTS

_QUICK_BUILD = {"table.gap": 0.5, "locate.gap": 0.05, "policy.auto_accept": True}
_TIERED = {
    "priorities": [
        {"name": "1", "threshold_s": 720, "weight": 6, "needs": ["ALS"]},
        {"name": "2", "threshold_s": 900, "weight": 2},
        {"name": "3", "threshold_s": 1_800, "prefers": ["BLS"], "reserve": 2, "sirens": False},
    ],
    "fleet.classes": {"ALS": 110, "BLS": 90},
    "travel.noise": 0.2,
}


class Timing(InProcess):
    """Times every request that frees or dispatches a unit, reasons included."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.seconds: list[float] = []

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        moves, seconds = timed(super().send, events, now_s, clock=time.thread_time)
        if events[0].status in (Status.AVAILABLE, Status.DISPATCHED):
            self.seconds.append(seconds)
        return moves


def decisions_s(region: Region, tables: Tables, calls: int) -> Floats:
    region_map, driver = RegionMap(region), Timing(Engine(region, tables))
    trace = completed(generated_calls(region, calls), region)
    Simulator(region_map, tables, trace, driver, Conditions()).run()
    return np.array(driver.seconds[1:])


def table_against_bare_assignment() -> None:
    """Nearly all of 200 units are free, so the matrix is as large as it gets."""
    region = generated_region(zones=1_000, sites=80, units=200, settings=_QUICK_BUILD)
    tables = moveup.build(region)
    quiet = region.changed({"calls.per_hour": 4})
    bare_s: list[float] = []

    def bare(cost: Floats) -> Ints:
        (_, slots), seconds = timed(linear_sum_assignment, cost, clock=time.thread_time)
        bare_s.append(seconds)
        return slots

    ASSIGNMENTS["mwbm"] = bare  # timed within the same decisions, so both see the same machine
    whole_s = decisions_s(quiet, tables, 500)
    whole_ms, bare_ms = 1_000 * np.median(whole_s), 1_000 * np.median(bare_s)
    measured = f"{whole_ms:.2f} ms, {whole_ms / bare_ms:.2f} times the bare {bare_ms:.2f} ms"
    report("A table decision for 200 units", measured, "2 times", whole_ms <= 2 * bare_ms)


def tiered_fleet() -> None:
    """Delays and drives vary, so that coverage is a chance."""
    region = generated_region(zones=1_000, sites=80, units=200, settings=_QUICK_BUILD | _TIERED)
    tables = moveup.build(region)
    for name in sorted(POLICIES.keys() - {"as_is"}):
        seconds = decisions_s(region.changed({"policy.name": name}), tables, 1_500)
        median_ms, p99_ms = 1_000 * np.quantile(seconds, [0.5, 0.99])
        what = f"{name}, 200 units, 3 priorities, 2 classes, 99th percentile"
        report(
            what, f"{p99_ms:.2f} ms, {p99_ms / median_ms:.1f} times the median", "5 ms", p99_ms < 5
        )


if __name__ == "__main__":
    tiered_fleet()
    table_against_bare_assignment()
