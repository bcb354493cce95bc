"""Fitting the look-ahead policy's constants to a region, by replay.

Differences between good constants are smaller than the noise of one short replay. So it tries a
balanced set of them on the same calls, in which every replay tells of every constant, and moves
each only as far as its effect stands out from the noise. The work is counted in calls and not in
seconds, so a fit gives the same result every time.
"""

from dataclasses import dataclass, field
from itertools import count, product
from typing import TypeVar

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import completed, generated_calls
from moveup_replay.drivers import InProcess
from moveup_replay.pools import local_pool
from moveup_replay.risk import Risk
from moveup_replay.simulator import Conditions, Simulator, Watch
from moveup_service.engine import Engine, RegionMap, price

_T = TypeVar("_T")

_SEED = 1_000_003
"""Far from the seeds that people choose, so that gains are reported on other calls."""

_START = Lookahead(time_power=0.8)
_STEPS = {"horizon_s": 0.45, "busy_scale": 0.6, "load_power": 0.5, "time_power": 0.5}
"""How far it looks to each side of a constant, in its logarithm."""

_TRIALS = np.array([[*signs, np.prod(signs)] for signs in product((-1, 1), repeat=3)], float)
"""As [trial, constant]: half of the corners, chosen so that no effect can pass for another."""
_SURE = 3  # standard errors
_PILOTS, _PILOT_SHARE = 2, 0.4


def fit(
    region: Region,
    tables: Tables,
    trace: Trace | None = None,
    progress: Progress = quiet,
    *,
    price_only: bool = False,
    workers: int = 1,
) -> Lookahead:
    """Constants for the region's move budget, from a trace's latest calls or generated ones."""
    budget = region.settings.policy.moves_per_day or Lookahead().moves_per_day
    policy = {
        "policy.name": "lookahead",
        "policy.auto_accept": True,
        "policy.moves_per_day": budget,
    }
    region = region.changed(policy)
    runs, done = _PILOTS + 1 + len(_TRIALS) * (not price_only), count(1)

    def counted(result: _T) -> _T:
        progress("Fitting lookahead", next(done) / runs)
        return result

    bench = _Bench(region, tables)
    constants = _START.model_copy(update={"moves_per_day": budget})
    few = _calls(region, trace, _PILOT_SHARE)
    for _ in range(_PILOTS):
        constants = counted(bench.priced(constants, few))
    if not price_only:
        calls = _calls(region, trace)
        with local_pool(min(workers, len(_TRIALS)), bench) as submit:
            trials = [submit(_Bench.risk, _shifted(constants, each), calls) for each in _TRIALS]
            risks = np.array([counted(result()) for result in trials])
        constants = _shifted(constants, downhill(_TRIALS, risks))
    return counted(bench.priced(constants, few))


@dataclass
class _Bench:
    region: Region
    tables: Tables
    region_map: RegionMap = field(init=False)

    def __post_init__(self) -> None:
        self.region_map = RegionMap(self.region)

    def __reduce__(self) -> tuple[type["_Bench"], tuple[Region, Tables]]:
        """The map holds caches that cannot be sent, so a worker makes its own."""
        return _Bench, (self.region, self.tables)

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


def _shifted(constants: Lookahead, offsets: Floats) -> Lookahead:
    values = {
        name: round(getattr(constants, name) * float(np.exp(step * offset)), 3)
        for (name, step), offset in zip(_STEPS.items(), offsets, strict=True)
    }
    return constants.model_copy(update=values)


def downhill(offsets: Floats, values: Floats) -> Floats:
    """A step within ±1 against each slope. One that noise could explain moves little."""
    slopes = offsets.T @ values / len(values)
    left = values - values.mean() - offsets @ slopes
    error = np.sqrt((left**2).sum() / (len(values) - 1 - len(slopes)) / len(values))
    return -np.sign(slopes) * np.minimum((slopes / (_SURE * error + 1e-12)) ** 2, 1)


def _calls(region: Region, trace: Trace | None, share: float = 1) -> Trace:
    """The latest, and as many as keep a whole fit short. A large region's each cost more."""
    cost = 1 + region.units * len(region.sites) / 1_500 + len(region.zones) / 800
    wanted = max(int(share * 12_000 / cost), 500)
    if trace is None:
        trace = generated_calls(region, wanted, _SEED)
    return completed(trace.where(np.arange(len(trace)) >= len(trace) - wanted), region, _SEED)
