"""Scoring a table or a plan that the user wrote."""

from pathlib import Path

from moveup.api.load import require_region
from moveup_contracts.evaluations import Evaluation
from moveup_contracts.plans import Plan
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_offline.files.plans import table_or_plan
from moveup_offline.models.evaluation import evaluated
from moveup_offline.solver.method import Method


def evaluate(
    region: Region, given: Tables | Plan | str | Path, *, progress: Progress = quiet
) -> Evaluation:
    """What a table or a plan achieves, and what the optimal one gains. It may be in a file."""
    require_region(region)
    return evaluated(region, table_or_plan(given, region), Method(progress=progress))
