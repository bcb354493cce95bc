"""Printing the result of a replay."""

from collections.abc import Callable
from pathlib import Path

from moveup.cli.output import print_json, print_table, warn
from moveup_contracts.policies import BASELINE
from moveup_replay.intervals import Interval
from moveup_replay.reality import RealityCheck
from moveup_replay.result import Replay
from moveup_replay.scores import Score


def _estimate(interval: Interval | None, form: str) -> str:
    if interval is None or interval.value == interval.low == interval.high == 0:
        return ""
    if interval.high is None:
        return format(interval.value, form)
    margin = format(interval.high - interval.value, form.lstrip("+"))
    return f"{interval.value:{form}} ±{margin}"


_SURVIVAL = "de_maio"
_ROWS: dict[str, Callable[[Score], str]] = {
    "On time": lambda s: f"{s.on_time:.1%}",
    "  fewer late than static": lambda s: _estimate(s.versus_static.fewer_late, ".0%"),
    "Mean response (s)": lambda s: f"{s.mean_response_s:.0f}",
    "  against static": lambda s: _estimate(s.versus_static.mean_response_s, "+.0f"),
    "90th percentile (s)": lambda s: f"{s.p90_response_s:.0f}",
    "  against static ": lambda s: _estimate(s.versus_static.p90_response_s, "+.0f"),
    "Mean penalty": lambda s: f"{s.mean_penalty:.4g}",
    "Survivors, if all arrests": lambda s: f"{s.expected_survivors[_SURVIVAL]:,.0f}",
    "Relocations per unit-day": lambda s: f"{s.moves_per_unit_day:.1f}",
    "  without trips home": lambda s: f"{s.paper_moves_per_unit_day:.1f}",
    "Mean relocation (s)": lambda s: f"{s.mean_relocation_s:.0f}" if s.mean_relocation_s else "",
    "Empty minutes per unit-day": lambda s: f"{s.empty_minutes_per_unit_day:.0f}",
    "Busy fraction": lambda s: f"{s.busy_fraction:.2f}",
}


def show(result: Replay, as_json: bool, report: Path | None) -> None:
    for warning in result.warnings:
        warn(warning)
    if report:
        from moveup.reports import write_replay_report  # plotting is slow to import

        write_replay_report(report, result)
    if as_json:
        print_json(result.as_dict())
        return
    settings, scores = result.region.settings, list(result.policies.values())
    print(
        f"{settings.name}: {result.calls:,} {'generated ' * result.generated}calls, "
        f"{len(result.records[BASELINE].units)} units, "
        f"on time within {result.region.standard.limit_s:g} s\n"
    )
    rows = [[title, *map(cell, scores)] for title, cell in _ROWS.items()]
    rows[2:2] = [
        [f"  priority {priority}", *(f"{s.on_time_by_priority[priority]:.1%}" for s in scores)]
        for priority in scores[0].on_time_by_priority
    ]
    print_table(["", *result.policies], [row for row in rows if any(row[1:])])
    print(f"\n± is a 95% interval. The tables took {scores[0].build_s:.1f} s to build.")
    for reason, rows_skipped in result.skipped.items():
        print(f"Skipped {rows_skipped:,}: {reason}")
    if result.reality:
        _print_reality(result.reality)


def _print_reality(check: RealityCheck) -> None:
    print(f"\nAgainst the {check.calls:,} real response times in the trace:\n")
    rows = [
        [name, f"{each.on_time:.1%}"]
        + [f"{s:.0f}" for s in (each.mean_response_s, each.median_response_s, each.p90_response_s)]
        for name, each in (("Real", check.real), (f"Simulated, {BASELINE}", check.simulated))
    ]
    print_table(["", "On time", "Mean (s)", "Median (s)", "90th percentile (s)"], rows)
