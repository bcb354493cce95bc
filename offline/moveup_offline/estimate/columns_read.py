"""What `init` took each column of each file for."""

import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

from moveup_offline.estimate.new_region import Sources, Survey
from moveup_offline.files.places import place_columns
from moveup_offline.files.units import unit_columns


def columns_read(found: Survey, sources: Sources, roster: Path) -> dict[str, Any]:
    """By kind of file, as `init --json` prints it. `roster` counts if it is the user's own."""
    settings = found.region.settings
    read = {"calls": found.fates.columns} if found.fates else {}
    given = {"sites": sources.sites, "hospitals": sources.hospitals, "zones": sources.zones}
    with warnings.catch_warnings(action="ignore"):  # the user has heard them once
        read |= {kind: place_columns(path, settings, kind) for kind, path in given.items() if path}
        if found.region.roster:
            read["units"] = unit_columns(roster, settings)
    return {kind: asdict(each) for kind, each in read.items()}
