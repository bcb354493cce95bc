"""The report of a replay: the page that a chief decides from."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moveup.reports import words
from moveup.reports.map_legends import by_calls_saved, by_chance
from moveup.reports.page import write_page
from moveup.reports.plots.by_hour import by_hour, hourly_means
from moveup.reports.plots.canvas import policy_colour
from moveup.reports.plots.gains import gains
from moveup.reports.plots.relocations import relocations
from moveup.reports.plots.response_times import response_times
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.policies import BASELINE
from moveup_contracts.week import local_hours
from moveup_replay.calls import calls_per_hour
from moveup_replay.result import Replay
from moveup_replay.scores import Score, moves_per_day_by_unit, score
from moveup_replay.verdicts import keeps_to, verdict

_LISTED_ZONES = 5


class ZoneChange(NamedTuple):
    name: str
    calls: int
    late_before: int
    late_after: int


def write_replay_report(path: Path, result: Replay) -> None:
    region, static = result.region, result.records[BASELINE]
    scores = {BASELINE: score(region, result.trace, static, static)} | result.policies
    budget = region.settings.policy.moves_per_day
    name = _featured(scores, budget)
    write_page(
        path,
        "replay",
        region,
        result=result,
        scores=scores,
        name=name,
        verdict=name and verdict(scores[name].versus_static.on_time),
        over_budget=[each for each in scores if not keeps_to(budget, scores[each])],
        most_on_time=max(scores, key=lambda each: scores[each].on_time),
        per_hour=calls_per_hour(region) if result.generated else None,
        plots=_plots(result, scores),
        **_zones(result, name),
    )


def _featured(scores: dict[str, Score], budget: float) -> str | None:
    """The most on time, preferring a clear gain and then a policy that keeps to the budget."""

    def merit(name: str) -> tuple[bool, bool, float]:
        own = scores[name]
        return verdict(own.versus_static.on_time) == "gain", keeps_to(budget, own), own.on_time

    return max((name for name in scores if name != BASELINE), key=merit, default=None)


def _plots(result: Replay, scores: dict[str, Score]) -> dict[str, Any]:
    region, trace, settings = result.region, result.trace, result.region.settings
    records = {name: result.records[name] for name in scores}
    fewer_late = {
        name: each.versus_static.fewer_late
        for name, each in scores.items()
        if name != BASELINE and each.versus_static.fewer_late
    }
    moves = {name: moves_per_day_by_unit(each)[each.duty_s > 0] for name, each in records.items()}
    hour = local_hours(trace.time_s, settings.time_zone)
    times_s = {name: each.response_s for name, each in records.items()}
    late = {name: ~region.standard.on_time(each, trace.zone) for name, each in times_s.items()}
    lines = [(words.policy(n), policy_colour(n), hourly_means(hour, late[n])) for n in late]
    known, threshold_s = np.isfinite(trace.response_s), region.standard.limit_s
    real_s = {"What really happened": trace.response_s[known], BASELINE: times_s[BASELINE][known]}
    return {
        "gains": fewer_late and gains(fewer_late),
        "crews": len(scores) > 1 and relocations(moves, settings.policy.moves_per_day),
        "times": response_times(times_s, threshold_s),
        "hours": by_hour(lines, "Late calls"),
        "reality": result.reality and response_times(real_s, threshold_s),
    }


def _zones(result: Replay, name: str | None) -> dict[str, Any]:
    """Where the featured policy gains and loses, or else where home sites are on time."""
    region, zones, zone = result.region, result.region.zones, result.trace.zone
    calls = np.bincount(zone, minlength=len(zones))
    both_s = (result.records[each].response_s for each in (BASELINE, name or BASELINE))
    before, after = (
        np.bincount(zone[~region.standard.on_time(each, zone)], None, len(zones)) for each in both_s
    )
    saved = before - after
    on_time = 1 - before / np.where(calls, calls, np.nan)
    shading = by_calls_saved(saved, calls > 0) if name else by_chance(on_time, "Calls on time")

    def listed(sign: int) -> list[ZoneChange]:
        order = np.argsort(-sign * saved, kind="stable")[:_LISTED_ZONES]
        return [
            ZoneChange(words.zone(region, at), calls[at], before[at], after[at])
            for at in order
            if sign * saved[at] > 0
        ]

    return {
        "map": zone_map(region, shading),
        "saved": saved,
        "gaining": listed(1),
        "losing": listed(-1),
    }
