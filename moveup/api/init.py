"""Making a region's folder from an agency's own files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.settings import Overrides
from moveup_offline.estimate.columns_read import columns_read
from moveup_offline.estimate.folder import (
    require_free,
    with_own_roster,
    write_faults,
    write_folder,
)
from moveup_offline.estimate.held_back import held_back
from moveup_offline.estimate.implausible import remark_on
from moveup_offline.estimate.learning import learn
from moveup_offline.estimate.new_region import Sources, survey
from moveup_offline.estimate.summary import heading, summary_of
from moveup_offline.estimate.worksheet import Worksheet
from moveup_offline.files.roster_mark import ROSTER_FILE
from moveup_replay.rehearsal import rehearse


def made_region(
    sources: Sources, folder: Path, overrides: Overrides, progress: Progress = quiet
) -> tuple[Region, dict[str, Any]]:
    """Write the region, and give it with its summary."""
    require_free(folder, sources)
    overrides = {"name": folder.resolve().name or "Region"} | dict(overrides)
    sheet = Worksheet(overrides)
    found = with_own_roster(survey(sources, sheet.settings, progress), folder)
    progress("Learning from the calls", 0)
    trial = held_back(found, overrides)
    check = rehearse(*trial, progress) if trial else None
    progress("Learning from the calls", 0.5)
    learnt = learn(found.region, found.trace, sheet, found.may_scale)
    progress("Learning from the calls", 1)
    learnt = replace(learnt, region=replace(learnt.region, check=check))
    summary = summary_of(found, learnt, sources, sheet)
    summary["columns"] = columns_read(found, sources, folder / ROSTER_FILE)
    summary["implausible"] = remark_on(sheet, found)
    write_folder(folder, learnt.region, sheet.comments | {"": heading(summary, sources)})
    write_faults(folder, found)
    return learnt.region, summary


def initialise(
    sources: Sources, folder: Path, overrides: Overrides, progress: Progress = quiet
) -> dict[str, Any]:
    """Write the region, and give the summary that `init --json` prints."""
    return made_region(sources, folder, overrides, progress)[1]
