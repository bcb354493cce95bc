"""check.json: how the model did on the calls that `init` held back."""

import json
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from pydantic import TypeAdapter

from moveup_contracts.notes import note
from moveup_contracts.reality import RealityCheck
from moveup_contracts.region import Region
from moveup_contracts.week import WEEK_S
from moveup_offline.files.atomic import write_text

CHECK_FILE = "check.json"
_FORMAT = 1
_CHECKED = {"response", "priorities", "areas", "calls", "fleet", "periods", "week", "travel"}


def read_check(folder: Path, region: Region) -> RealityCheck | None:
    """A region works without its check, so a damaged one draws only a warning."""
    path = folder / CHECK_FILE
    if not path.exists():
        return None
    try:
        document = json.loads(path.read_bytes(), parse_constant=int)  # NaN is damage too
        if document["format"] == _FORMAT:
            check = TypeAdapter(RealityCheck).validate_python(document)
            return replace(check, outdated=document.get("model") not in (None, _digest(region)))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        pass
    note("cannot be read, so the model counts as unchecked; `moveup init` writes a new one", path)
    return None


def write_check(folder: Path, region: Region) -> None:
    if check := region.check:
        document = {"format": _FORMAT, "model": "" if check.outdated else _digest(region)}
        document |= TypeAdapter(RealityCheck).dump_python(check, mode="json", exclude={"outdated"})
        write_text(folder / CHECK_FILE, json.dumps(document) + "\n")


def _digest(region: Region) -> str:
    """Of what a replay of the agency as it is depends on, and a planner is likely to edit."""
    settings = region.settings.model_dump(mode="json", include=_CHECKED, exclude_defaults=True)
    crews = [(c.id, c.unit_class, c.home, [*c.duty("UTC").spans(0, WEEK_S)]) for c in region.roster]
    text = json.dumps([settings, crews, region.sites.ids], sort_keys=True)
    return sha256(text.encode()).hexdigest()[:16]
