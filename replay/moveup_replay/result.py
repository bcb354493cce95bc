"""The outcome of replaying the same calls under several policies."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.policies import BASELINE
from moveup_contracts.reality import RealityCheck
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables, as_html
from moveup_contracts.trace import Trace
from moveup_replay import summary_tables
from moveup_replay.call_columns import Columns, call_columns
from moveup_replay.call_standards import CallStandards
from moveup_replay.calls import NO_ROUTE
from moveup_replay.reality import reality_check
from moveup_replay.records import Records
from moveup_replay.scores import Differences, Score, differences, score
from moveup_replay.simulator import Conditions

_OVERLOADED = 0.25


@dataclass(frozen=True)
class GainParts:
    """What moves gain alone, and what the choice of unit adds to them."""

    moves: Differences  # against the baseline
    choice: Differences  # against the same policy with the usual dispatch


@dataclass(frozen=True, eq=False)
class Replay:
    calls: int
    skipped: dict[str, int]  # rows of the trace, by reason
    policies: dict[str, Score]
    reality: RealityCheck | None  # on these calls
    warnings: list[str]
    generated: bool  # the calls are made up
    region: Region = field(repr=False)
    tables: Tables = field(repr=False)
    trace: Trace = field(repr=False)
    conditions: Conditions = field(repr=False)
    records: dict[str, Records] = field(repr=False)  # by policy, and always with the baselines
    before: Score = field(repr=False)  # of the region's baseline, with the usual dispatch
    before_records: Records = field(repr=False)
    gain_parts: dict[str, GainParts] = field(repr=False)  # by policy, if units were chosen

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
        choosing: Mapping[str, Records] | None = None,
    ) -> "Replay":
        """`records` have the usual dispatch. `choosing` has the policies again, choosing units."""
        choosing, before = choosing or {}, records[region.baseline]
        as_is = None if region.baseline == BASELINE else before
        build_s = sum(table.seconds or 0 for table in tables.tables)

        def scored(own: Records) -> Score:
            return score(region, trace, own, records[BASELINE], build_s, as_is)

        def parts(usual: Records, chosen: Records) -> GainParts:
            moves = differences(region, trace, usual, before)
            return GainParts(moves, differences(region, trace, chosen, usual))

        shown = {**records, **choosing}
        reality = reality_check(region, trace, before, region.baseline)
        return cls(
            len(trace),
            dict(trace.skipped),
            {name: scored(shown[name]) for name in policies},
            reality,
            _warnings(CallStandards(region, trace), before, reality or region.check),
            generated,
            region,
            tables,
            trace,
            conditions,
            shown,
            scored(before),
            before,
            {name: parts(records[name], chosen) for name, chosen in choosing.items()},
        )

    @cached_property
    def standards(self) -> CallStandards:
        return CallStandards(self.region, self.trace)

    @property
    def evidence(self) -> RealityCheck | None:
        """How far the model is off: on these calls, or else on those that `init` held back."""
        return self.reality or self.region.check

    def columns(self, policy: str | None = None) -> Columns:
        """Each call's record as arrays by name, under one policy or under each in turn."""
        if policy is None:
            parts = [self.columns(name) for name in self.policies]
            return {title: np.concatenate([each[title] for each in parts]) for title in parts[0]}
        if policy not in self.records:
            raise InputError(unknown("replayed policy", policy, self.records))
        return call_columns(self.standards, policy, self.records[policy])

    def as_dict(self) -> dict[str, Any]:
        """What `moveup replay --json` prints."""
        policies = {name: asdict(each) for name, each in self.policies.items()}
        for name, parts in self.gain_parts.items():
            policies[name]["gain_parts"] = asdict(parts)
        return {
            "region": self.region.settings.name,
            "calls": self.calls,
            "skipped": self.skipped,
            "generated": self.generated,
            "threshold_s": self.region.standard.limit_s,
            "baseline": self.region.baseline,
            "choose_units": self.conditions.choose_units,
            "feed": self.conditions.feed.model_dump() if self.conditions.feed else None,
            "policies": policies,
            "reality": self.reality and self.reality.as_dict(),
            "model_error": self._model_error(),
            "assumed": list(self.region.assumed),
            "warnings": self.warnings,
        }

    def _model_error(self) -> dict[str, Any] | None:
        if (check := self.evidence) is None:
            return None
        return {
            "source": "trace" if self.reality else "init",
            "calls": check.calls,
            "on_time": check.error,
            "on_time_by_priority": {name: each.error for name, each in check.by_priority.items()},
            "trusted": check.trusted,
            "outdated": check.outdated,
        }

    def _repr_html_(self) -> str:
        return as_html(summary_tables.of_replay(self), self.warnings)


def _warnings(standards: CallStandards, before: Records, check: RealityCheck | None) -> list[str]:
    warnings = [check.warning] if check and not check.trusted else []
    if cut_off := standards.trace.skipped.get(NO_ROUTE):
        warnings.append(
            f"no road leads to {cut_off:,} calls; they would be late under every policy, "
            "and the figures leave them out"
        )
    # A call that leaves a reserve free is meant to wait.
    reserve = np.array([each.reserve for each in standards.region.priorities])[standards.priority]
    if (queued := float(((before.wait_s > 0) & (reserve == 0)).mean())) > _OVERLOADED:
        warnings.append(f"{queued:.0%} of the calls found no unit free; check fleet.units")
    return warnings + standards.warnings
