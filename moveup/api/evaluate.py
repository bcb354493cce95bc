"""Scoring a table or a plan that the user wrote."""

from pathlib import Path

from moveup_contracts.evaluations import Evaluation
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_offline.files.plans import read_table_or_plan
from moveup_offline.models.evaluation import evaluated
from moveup_offline.solver.method import Method


def evaluate(region: Region, path: Path, progress: Progress = quiet) -> Evaluation:
    """What the file's table or plan achieves, and what the optimal one gains."""
    return evaluated(region, read_table_or_plan(path, region), Method(progress=progress))
