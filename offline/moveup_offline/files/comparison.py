"""The result of `compare` as a spreadsheet."""

from pathlib import Path

from moveup_contracts.studies import ModelComparison, ReplayedPlan
from moveup_offline.files.safe_csv import write_csv


def write_comparison(path: Path, comparison: ModelComparison) -> None:
    """A CSV file with a row per plan."""
    statistics = [column for name in comparison.correlations for column in (name, f"{name}_cv")]
    header = ["model", "sites", *statistics, "efficiency", "objective", "gap", "open_sites"]
    rows = [
        [plan.model, plan.sites]
        + [value for each in plan.indicators.values() for value in (each.mean, each.cv)]
        + [plan.efficiency, plan.objective, plan.gap, " ".join(plan.open_sites)]
        for plan in comparison.plans
    ]
    if comparison.replayed_calls:
        header += [f"replay_{key}" for key in ReplayedPlan.model_fields]
        for row, plan in zip(rows, comparison.plans, strict=True):
            row += [getattr(plan.replayed, key, None) for key in ReplayedPlan.model_fields]
    write_csv(path, header, rows)
