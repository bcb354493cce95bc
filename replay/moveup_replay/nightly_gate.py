"""Whether newly built tables may replace the active ones."""

from dataclasses import dataclass

from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import completed
from moveup_replay.intervals import Interval
from moveup_replay.scores import differences
from moveup_replay.simulate import simulate
from moveup_service.engine import RegionMap


@dataclass(frozen=True)
class Comparison:
    """The candidate's figures less those of the active tables, on the same calls."""

    calls: int
    on_time: Interval
    mean_penalty: Interval

    @property
    def measurably_worse(self) -> bool:
        """Whether the whole 95% interval of the region's own penalty lies on the bad side."""
        return self.mean_penalty.low is not None and self.mean_penalty.low > 0


def compare_tables(region: Region, candidate: Tables, active: Tables, trace: Trace) -> Comparison:
    """Replay the calls with both sets of tables, under the region's policy."""
    calls, region_map = completed(trace, region), RegionMap(region)
    new, old = (
        simulate(region, tables, calls, region_map=region_map) for tables in (candidate, active)
    )
    changes = differences(region, calls, new, old)
    return Comparison(len(calls), changes.on_time, changes.mean_penalty)
