"""The report of a replay: the page that a chief decides from."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moveup.reports import words
from moveup.reports.evidence import evidence_plots
from moveup.reports.map_legends import by_calls_saved, by_chance
from moveup.reports.page import write_page
from moveup.reports.plots.by_hour import by_hour, hourly_means
from moveup.reports.plots.canvas import BROWN, GREY, policy_colour
from moveup.reports.plots.gains import gains
from moveup.reports.plots.late_causes import late_causes
from moveup.reports.plots.relocations import relocations
from moveup.reports.plots.response_times import response_times
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.week import local_hours
from moveup_replay.call_standards import weighted
from moveup_replay.calls import calls_per_hour
from moveup_replay.late_causes import CAUSES
from moveup_replay.records import Records
from moveup_replay.result import Replay
from moveup_replay.scores import Score, moves_per_day_by_unit
from moveup_replay.verdicts import Budget, headline_gain, verdict

_LISTED_ZONES = 5
_MOST_PLOTTED_PRIORITIES = 6


class Run(NamedTuple):
    """A policy as the page shows it."""

    policy: str
    title: str
    phrase: str
    colour: str
    score: Score
    records: Records


class ZoneChange(NamedTuple):
    name: str
    calls: int
    late_before: int
    late_after: int


def write_replay_report(path: Path, result: Replay) -> None:
    region, policy = result.region, result.region.settings.policy
    budget = Budget(policy.moves_per_day, policy.empty_minutes_per_day)
    before, *others = runs = _runs(result)
    chosen = _featured(others, budget)
    write_page(
        path,
        "replay",
        region,
        result=result,
        runs=runs,
        budget=budget,
        before=before,
        chosen=chosen,
        finding=chosen and headline_gain(region, chosen.score.gain),
        over_budget=[each.policy for each in others if not budget.allows_moves(each.score)],
        per_hour=calls_per_hour(region) if result.generated else None,
        causes=CAUSES,
        plots=_plots(result, runs) | {"causes": _causes_plot(before, chosen)},
        evidence_plots=result.evidence and evidence_plots(region, result.evidence),
        **_zones(result, chosen),
    )


def _runs(result: Replay) -> list[Run]:
    """The baseline first."""
    name = result.region.baseline
    scored = result.before, result.before_records
    runs = [Run(name, words.policy(name), words.advice(name), GREY, *scored)]
    for name, score in result.policies.items():
        title, phrase, colour = words.policy(name), words.advice(name), policy_colour(name)
        if name in result.gain_parts:
            title, phrase = f"{title} + choice", f"{phrase} plus the choice of unit"
        elif name == result.region.baseline:
            continue
        colour = BROWN if colour == GREY else colour
        runs.append(Run(name, title, phrase, colour, score, result.records[name]))
    return runs


def _featured(runs: list[Run], budget: Budget) -> Run | None:
    """The fewest late, preferring a clear gain and then a policy that keeps to the budget."""

    def merit(run: Run) -> tuple[bool, bool, float]:
        gains = verdict(run.score.gain.weighted_late_saved) == "gain"
        return gains, budget.allows(run.score), -run.score.weighted_late

    return max(runs, key=merit, default=None)


def _plots(result: Replay, runs: list[Run]) -> dict[str, Any]:
    settings, standards = result.region.settings, result.standards
    fewer = [(r.title, r.colour, r.score.gain.fewer_weighted_late) for r in runs[1:]]
    bars = [(title, colour, gain) for title, colour, gain in fewer if gain]
    moves = [
        (r.title, r.colour, moves_per_day_by_unit(r.records)[r.records.duty_s > 0]) for r in runs
    ]
    hour = local_hours(result.trace.time_s, settings.time_zone)
    late = [
        (r.title, r.colour, hourly_means(hour, ~standards.on_time(r.records.response_s)))
        for r in runs
    ]
    groups = [each for each in standards.groups() if each.area is None]
    times = {
        group.priority: response_times(
            [(r.title, r.colour, r.records.response_s[group.calls]) for r in runs], group.standard
        )
        for group in groups[:_MOST_PLOTTED_PRIORITIES]
    }
    what = f"Fewer late calls{', by weight,' * weighted(result.region)} than with {runs[0].phrase}"
    return {
        "gains": bars and gains(bars, what),
        "crews": len(runs) > 1 and relocations(moves, settings.policy.moves_per_day),
        "times": times,
        "hours": by_hour(late, "Late calls"),
    }


def _causes_plot(before: Run, chosen: Run | None) -> str | None:
    """It adds to the table only where there are several priorities."""
    priorities = list(before.score.late_by_priority_and_cause)[:_MOST_PLOTTED_PRIORITIES]
    bars = [
        (f"{name}: {run.title}", run.score.late_by_priority_and_cause[name])
        for name in priorities
        for run in (before, chosen)
        if run
    ]
    return late_causes(bars) if len(priorities) > 1 and before.score.on_time < 1 else None


def _zones(result: Replay, chosen: Run | None) -> dict[str, Any]:
    """Where the featured policy gains and loses, or else where the baseline is on time."""
    region, zones, zone = result.region, result.region.zones, result.trace.zone
    calls = np.bincount(zone, minlength=len(zones))
    before, after = (
        np.bincount(zone[~result.standards.on_time(each.response_s)], None, len(zones))
        for each in (result.before_records, chosen.records if chosen else result.before_records)
    )
    saved = before - after
    on_time = 1 - before / np.where(calls, calls, np.nan)
    shading = by_calls_saved(saved, calls > 0) if chosen else by_chance(on_time, "Calls on time")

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
