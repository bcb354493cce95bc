"""The outcome of replaying the same calls under several policies."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from moveup_contracts.policies import BASELINE
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import NO_ROUTE
from moveup_replay.reality import RealityCheck, reality_check
from moveup_replay.records import Records
from moveup_replay.scores import Score, score
from moveup_replay.simulator import Conditions


@dataclass(frozen=True, eq=False)
class Replay:
    calls: int
    skipped: dict[str, int]  # rows of the trace, by reason
    policies: dict[str, Score]
    reality: RealityCheck | None
    warnings: list[str]
    generated: bool  # the calls are made up
    region: Region = field(repr=False)
    tables: Tables = field(repr=False)
    trace: Trace = field(repr=False)
    conditions: Conditions = field(repr=False)
    records: dict[str, Records] = field(repr=False)  # by policy, and always with `static`

    @classmethod
    def of(
        cls,
        region: Region,
        tables: Tables,
        trace: Trace,
        conditions: Conditions,
        records: dict[str, Records],
        policies: Iterable[str],
        generated: bool,
    ) -> "Replay":
        static, build_s = records[BASELINE], sum(table.seconds or 0 for table in tables.tables)
        scores = {name: score(region, trace, records[name], static, build_s) for name in policies}
        reality = reality_check(region, trace, static)
        warnings = [reality.warning] if reality and not reality.trusted else []
        if cut_off := trace.skipped.get(NO_ROUTE):
            warnings.append(
                f"no road leads to {cut_off:,} calls; they would be late under every policy, "
                "and the figures leave them out"
            )
        if (queued := float((static.wait_s > 0).mean())) > 0.25:
            warnings.append(f"{queued:.0%} of the calls found no unit free; check fleet.units")
        return cls(
            len(trace),
            dict(trace.skipped),
            scores,
            reality,
            warnings,
            generated,
            region,
            tables,
            trace,
            conditions,
            records,
        )

    def as_dict(self) -> dict[str, Any]:
        """What `moveup replay --json` prints."""
        return {
            "region": self.region.settings.name,
            "calls": self.calls,
            "skipped": self.skipped,
            "generated": self.generated,
            "threshold_s": self.region.standard.limit_s,
            "policies": {name: asdict(each) for name, each in self.policies.items()},
            "reality": self.reality and asdict(self.reality),
            "warnings": self.warnings,
        }
