"""Fitting the look-ahead policy's constants to a region, by replay.

Differences between good constants are smaller than the noise of one short replay. So each round
tries many constants on the same calls, fits a bowl to all of the results, and moves towards its
bottom. The work is counted in calls and not in seconds, so a fit gives the same result every time.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.stats import qmc

from moveup_contracts.arrays import Floats
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import completed, generated_calls
from moveup_replay.drivers import InProcess
from moveup_replay.risk import Risk
from moveup_replay.simulator import Conditions, Simulator, Watch
from moveup_service.engine import Engine, RegionMap, price

_SEED = 1_000_003
"""Far from the seeds that people choose, so that gains are reported on other calls."""

_STEPS = {"horizon_s": 0.45, "busy_scale": 0.6, "load_power": 0.5}
"""How far a round looks to each side of a constant, in its logarithm."""

_ROUNDS, _TRIALS = 2, 16
_PILOTS = 3


def fit(
    region: Region,
    tables: Tables,
    trace: Trace | None = None,
    progress: Progress = quiet,
    *,
    price_only: bool = False,
) -> Lookahead:
    """Constants for the region's move budget, from a trace's latest calls or generated ones."""
    budget = region.settings.policy.moves_per_day or Lookahead().moves_per_day
    policy = {
        "policy.name": "lookahead",
        "policy.auto_accept": True,
        "policy.moves_per_day": budget,
    }
    region = region.changed(policy)
    rounds = 0 if price_only else _ROUNDS
    runs, done = rounds * (_TRIALS + 1) + _PILOTS, count(1)
    bench = _Bench(region, tables, lambda: progress("Fitting lookahead", next(done) / runs))
    constants = Lookahead(moves_per_day=budget)
    for _ in range(_PILOTS):
        constants = bench.priced(constants, _calls(region, trace, 0, share=0.4))
    for turn in range(rounds):
        calls = _calls(region, trace, turn)
        constants = bench.priced(_improved(constants, bench, calls, turn), calls)
    return constants


@dataclass
class _Bench:
    region: Region
    tables: Tables
    tick: Callable[[], None]
    region_map: RegionMap = field(init=False)

    def __post_init__(self) -> None:
        self.region_map = RegionMap(self.region)

    def risk(self, constants: Lookahead, calls: Trace) -> float:
        risk = Risk(self.region, calls)
        self._run(self._engine(constants), calls, risk.watch)
        return risk.mean()

    def priced(self, constants: Lookahead, calls: Trace) -> Lookahead:
        """The constants, with the price at which the replay settled."""
        engine, saved_days = self._engine(constants), []
        self._run(engine, calls, lambda call, starts: saved_days.append(engine.saved_days))
        settled = float(np.mean(saved_days[len(saved_days) // 3 :] or [0]))
        found = price(constants, constants.moves_per_day, settled)
        return constants.model_copy(update={"price": round(found, 4)})

    def _engine(self, constants: Lookahead) -> Engine:
        tables = self.tables.model_copy(update={"lookahead": constants})
        return Engine(self.region, tables, explain=False, region_map=self.region_map)

    def _run(self, engine: Engine, calls: Trace, watch: Watch) -> None:
        conditions = Conditions(seed=_SEED)
        Simulator(self.region_map, self.tables, calls, InProcess(engine), conditions, watch).run()
        self.tick()


def _improved(constants: Lookahead, bench: _Bench, calls: Trace, turn: int) -> Lookahead:
    names = list(_STEPS)

    def shifted(offsets: Floats) -> Lookahead:
        values = {
            name: round(getattr(constants, name) * float(np.exp(_STEPS[name] * offset)), 3)
            for name, offset in zip(names, offsets, strict=True)
        }
        return constants.model_copy(update=values)

    offsets = 2 * qmc.Sobol(len(names), seed=turn).random(_TRIALS) - 1  # [trial, constant]
    risks = np.array([bench.risk(shifted(each), calls) for each in offsets])
    return shifted(bottom_of_bowl(offsets, risks))


def bottom_of_bowl(offsets: Floats, values: Floats) -> Floats:
    """Where Σ slope·x + curve·x² is least within ±1. A slope that noise explains moves little."""
    terms = np.column_stack([np.ones(len(values)), offsets, offsets**2])
    fitted = np.linalg.lstsq(terms, values)[0]
    slopes, curves = np.split(fitted[1:], 2)
    noise = np.sqrt(((values - terms @ fitted) ** 2).sum() / (len(values) - len(fitted)))
    return np.clip(-slopes / (2 * np.maximum(curves, noise + 1e-12)), -1, 1)


def _calls(region: Region, trace: Trace | None, turn: int, share: float = 1) -> Trace:
    """As many calls as make a whole fit take about a minute. A large region's each cost more."""
    cost = 1 + region.units * len(region.sites) / 1_500 + len(region.zones) / 800
    wanted = max(int(share * 12_000 / cost), 500)
    if trace is None:
        trace = generated_calls(region, wanted, _SEED + turn)
    end = max(len(trace) - turn * wanted, min(wanted, len(trace)))
    index = np.arange(len(trace))
    return completed(trace.where((end - wanted <= index) & (index < end)), region, _SEED + turn)
