"""The report of a search for policy settings."""

from operator import attrgetter
from pathlib import Path

from moveup.reports.page import write_page
from moveup.reports.plots.trade_off import trade_off
from moveup_replay.tune.result import Tuning, fits
from moveup_replay.verdicts import headline_gain

_moves, _empty = attrgetter("moves_per_unit_day"), attrgetter("empty_minutes_per_unit_day")


def write_tune_report(path: Path, result: Tuning) -> None:
    moves, minutes = result.budget
    ranked = sorted(result.scores.items(), key=lambda tried: tried[1].weighted_late)
    write_page(
        path,
        "tune",
        result.region,
        result=result,
        within=[tried for tried in ranked if fits(result.budget, *tried)],
        over=[tried for tried in ranked if not fits(result.budget, *tried)],
        moves=trade_off(result, _moves, "Relocations per unit per 24 hours on duty", moves),
        empty=trade_off(result, _empty, "Minutes driven without a call, likewise", minutes),
        finding=headline_gain(result.region, result.held_out.scores[result.choice].gain),
    )
