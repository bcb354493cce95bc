"""The report of a search for policy settings."""

from pathlib import Path

from moveup.reports.page import write_page
from moveup.reports.plots.trade_off import trade_off
from moveup_replay.tune.result import Tuning, fits


def write_tune_report(path: Path, result: Tuning) -> None:
    ranked = sorted(result.scores.items(), key=lambda tried: -tried[1].on_time)
    write_page(
        path,
        "tune",
        result.region,
        result=result,
        within=[tried for tried in ranked if fits(result.budget, *tried)],
        over=[tried for tried in ranked if not fits(result.budget, *tried)],
        plot=trade_off(result),
    )
