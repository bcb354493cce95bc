"""Making a region's folder from an agency's own files."""

from pathlib import Path
from typing import Any

from moveup_contracts.progress import Progress, quiet
from moveup_contracts.settings import Overrides
from moveup_offline.estimate.folder import require_free, write_folder
from moveup_offline.estimate.new_region import Sources, new_region
from moveup_offline.estimate.summary import heading, summary_of
from moveup_offline.estimate.worksheet import Worksheet


def initialise(
    sources: Sources, folder: Path, overrides: Overrides, progress: Progress = quiet
) -> dict[str, Any]:
    """Write the region, and give the summary that `init --json` prints."""
    require_free(folder, sources)
    sheet = Worksheet({"name": folder.resolve().name or "Region"} | dict(overrides))
    made = new_region(sources, sheet, progress)
    summary = summary_of(made, sources, sheet)
    write_folder(folder, made, sources, sheet.comments | {"": heading(summary, sources)})
    return summary
