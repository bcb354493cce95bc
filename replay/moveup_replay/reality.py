"""Simulated response times beside the real ones, where a trace has them."""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_replay.records import Records
from moveup_replay.scores import in_time, p90

_FEWEST_CALLS = 30
_TOLERATED_TIME = 0.2  # of the real median and 90th percentile
_TOLERATED_ON_TIME = 0.1


@dataclass(frozen=True)
class ResponseTimes:
    on_time: float
    mean_response_s: float
    median_response_s: float
    p90_response_s: float

    @classmethod
    def of(cls, region: Region, response_s: Floats) -> "ResponseTimes":
        on_time = float(in_time(region, response_s).mean())
        return cls(on_time, float(response_s.mean()), float(np.median(response_s)), p90(response_s))


@dataclass(frozen=True)
class RealityCheck:
    calls: int  # with a real response time
    real: ResponseTimes
    simulated: ResponseTimes  # of the same calls, under `static`
    trusted: bool

    @property
    def warning(self) -> str:
        real, simulated = self.real, self.simulated
        return (
            "the model is too far from reality to trust its gains: it has "
            f"{simulated.on_time:.0%} on time, a median of {simulated.median_response_s:.0f} s and "
            f"a 90th percentile of {simulated.p90_response_s:.0f} s, against {real.on_time:.0%}, "
            f"{real.median_response_s:.0f} s and {real.p90_response_s:.0f} s in the trace. "
            "Check fleet.units, the [response] delays and the travel times"
        )


def reality_check(region: Region, trace: Trace, static: Records) -> RealityCheck | None:
    known = np.isfinite(trace.response_s)
    if known.sum() < _FEWEST_CALLS:
        return None
    real = ResponseTimes.of(region, trace.response_s[known])
    simulated = ResponseTimes.of(region, static.response_s[known])
    times = (
        (simulated.median_response_s, real.median_response_s),
        (simulated.p90_response_s, real.p90_response_s),
    )
    trusted = abs(simulated.on_time - real.on_time) <= _TOLERATED_ON_TIME and all(
        abs(ours - theirs) <= _TOLERATED_TIME * theirs for ours, theirs in times
    )
    return RealityCheck(int(known.sum()), real, simulated, trusted)
