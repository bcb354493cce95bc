"""Simulated response times beside the real ones, where a trace has them."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.geo import Nearest
from moveup_contracts.policies import BASELINE
from moveup_contracts.reality import Match, Pair, RealityCheck, ResponseTimes, StagedMatch
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_contracts.week import DAY_S, local_hours
from moveup_replay.call_standards import CallStandards
from moveup_replay.real_responses import RealResponses
from moveup_replay.records import Records

_FEWEST_CALLS = 30
_FEWEST_TO_DISTRUST = 300
"""A priority with fewer calls does not by itself discredit the model."""
_MOST_DISTRICTS = 12
_SHORT_S = 10 * DAY_S
_PERCENTILES = np.arange(1, 100)


def reality_check(
    region: Region, trace: Trace, records: Records, policy: str = BASELINE
) -> RealityCheck | None:
    """`records` are of the `policy` that stands for what the agency does."""
    standards = CallStandards(region, trace)
    real = RealResponses.of(standards)
    known = np.isfinite(real.response_s)
    if known.sum() < _FEWEST_CALLS:
        return None
    from_dispatch = region.standard.clock_start == "call" and real.starts_at_dispatch
    if from_dispatch:
        real = replace(real, until_dispatch_s=np.full(len(trace), np.nan))
        records = replace(records, response_s=records.chute_s + records.drive_s)
    on_time = standards.on_time(real.response_s), standards.on_time(records.response_s)
    both = _SideBySide(standards, real, records, *on_time)

    def timed(groups: dict[str, Bools]) -> dict[str, Bools]:
        return {name: own & known for name, own in groups.items() if (own & known).any()}

    whole, hour = both.staged(known), local_hours(trace.time_s, region.settings.time_zone)
    by_priority = {name: both.staged(own) for name, own in timed(standards.by_priority).items()}
    stated = timed({each.priority: each.calls for each in standards.groups() if each.area is None})
    judged = [by_priority[name] for name in stated] if len(stated) > 1 else []
    areas = timed(standards.by_area or _districts(region, trace))
    return RealityCheck(
        whole.calls,
        whole.real,
        whole.simulated,
        whole.stages_s,
        trusted=whole.tolerable
        and all(each.tolerable for each in judged if each.calls >= _FEWEST_TO_DISTRUST),
        policy=policy,
        by_priority=by_priority,
        by_hour={at: both.match(known & (hour == at)) for at in np.unique(hour[known]).tolist()},
        by_area={name: both.match(own) for name, own in areas.items()},
        by_unit=both.by_unit(known),
        percentiles_s={name: both.percentiles_s(own) for name, own in stated.items()},
        doubt=region.settings.as_is.doubt or "",
        from_dispatch=from_dispatch,
        by_day={
            day: both.match(own & known)
            for day, own in _days(region, trace).items()
            if (own & known).sum() >= _FEWEST_CALLS
        },
    )


@dataclass(frozen=True, eq=False)
class _SideBySide:
    """Each method takes the calls to compare, which all have a real response time."""

    standards: CallStandards
    real: RealResponses
    simulated: Records
    really_on_time: Bools
    on_time: Bools

    def match(self, calls: Bools) -> Match:
        return Match(
            int(calls.sum()),
            _times(self.real.response_s[calls], self.really_on_time[calls]),
            _times(self.simulated.response_s[calls], self.on_time[calls]),
        )

    def staged(self, calls: Bools) -> StagedMatch:
        match = self.match(calls)
        return StagedMatch(match.calls, match.real, match.simulated, self._stages_s(calls))

    def percentiles_s(self, calls: Bools) -> list[Pair]:
        both_s = self.real.response_s[calls], self.simulated.response_s[calls]
        return [Pair(*pair) for pair in np.percentile(both_s, _PERCENTILES, 1).round(1).tolist()]

    def by_unit(self, calls: Bools) -> dict[str, Pair]:
        named, units = calls & (self.real.unit != ""), self.simulated.units
        real = Counter(self.real.unit[named].tolist())
        simulated = Counter(units[unit] for unit in self.simulated.unit[named])
        if sum(real[unit] for unit in units) <= real.total() / 2:
            return {}
        return {unit: Pair(real[unit], simulated[unit]) for unit in sorted(real | simulated)}

    def _stages_s(self, calls: Bools) -> dict[str, Pair]:
        real, simulated, stages_s = self.real, self.simulated, {}
        clock_start = self.standards.region.standard.clock_start
        if clock_start == "call" and (own := calls & np.isfinite(real.until_dispatch_s)).any():
            # By priority, since those that wait most are seldom those that are handled quickest.
            parts = [own & each for _, each in self.standards.each_standard()]
            handling_s = sum(real.handling_s(p) * p.sum() for p in parts if p.any()) / own.sum()
            waiting_s = max(real.until_dispatch_s[own].mean() - handling_s, 0)
            stages_s["handling"] = Pair(float(handling_s), float(simulated.handling_s[own].mean()))
            stages_s["waiting"] = Pair(float(waiting_s), float(simulated.wait_s[own].mean()))
        rest = {"chute": (real.chute_s, simulated.chute_s)} if clock_start != "en_route" else {}
        for name, both_s in (rest | {"drive": (real.drive_s, simulated.drive_s)}).items():
            if (own := calls & np.isfinite(both_s[0])).any():
                stages_s[name] = Pair(*(float(each_s[own].mean()) for each_s in both_s))
        return stages_s


def _times(response_s: Floats, on_time: Bools) -> ResponseTimes:
    median_s, p90_s = np.quantile(response_s, [0.5, 0.9]).tolist()
    return ResponseTimes(float(on_time.mean()), float(response_s.mean()), median_s, p90_s)


def _days(region: Region, trace: Trace) -> dict[str, Bools]:
    """A long trace is not split by day."""
    if np.ptp(trace.time_s) > _SHORT_S:
        return {}
    local = ZoneInfo(region.settings.time_zone)
    dates = np.array([f"{datetime.fromtimestamp(s, local):%Y-%m-%d}" for s in trace.time_s])
    return {date: dates == date for date in np.unique(dates).tolist()}


def _districts(region: Region, trace: Trace) -> dict[str, Bools]:
    sites, zones = region.sites, region.zones
    site = Nearest(sites.lat, sites.lon).find(zones.lat, zones.lon)[0][trace.zone]
    names = sites.names if len(set(sites.names)) == len(sites) else sites.ids
    busiest = np.argsort(-np.bincount(site), kind="stable")[:_MOST_DISTRICTS]
    return {f"Near {names[each]}": site == each for each in busiest}
