"""The site counts that `compare` is asked for, and its result as a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.studies import ModelComparison
from moveup_offline.compare.scenarios import INDICATORS
from moveup_offline.files.safe_csv import write_csv

_RANGE = re.compile(r"([1-9][0-9]{0,4})(?:(?:-|–|\.\.)([1-9][0-9]{0,4}))?")


def site_counts(texts: Sequence[str]) -> list[int]:
    """The numbers in texts such as "4,8,12" and "4-8"."""
    counts: set[int] = set()
    for text in texts:
        for part in text.split(","):
            match = _RANGE.fullmatch("".join(part.split()) if "-" in part else part.strip())
            if not match or (first := int(match[1])) > (last := int(match[2] or first)):
                raise InputError(f"--sites takes counts from 1 up, as in 4,8 or 4-8, not {text!r}")
            counts.update(range(first, last + 1))
    return sorted(counts)


def write_comparison(path: Path, comparison: ModelComparison) -> None:
    """A CSV file with a row per plan."""
    statistics = [column for name in INDICATORS for column in (name, f"{name}_cv")]
    header = ["model", "sites", *statistics, "efficiency", "objective", "gap", "open_sites"]
    rows = [
        [plan.model, plan.sites]
        + [value for each in plan.indicators.values() for value in (each.mean, each.cv)]
        + [plan.efficiency, plan.objective, plan.gap, " ".join(plan.open_sites)]
        for plan in comparison.plans
    ]
    write_csv(path, header, rows)
