"""check.json: how the model did on the calls that `init` held back."""

import json
from pathlib import Path

from pydantic import TypeAdapter

from moveup_contracts.notes import note
from moveup_contracts.reality import RealityCheck
from moveup_offline.files.atomic import write_text

CHECK_FILE = "check.json"
_FORMAT = 1


def read_check(folder: Path) -> RealityCheck | None:
    """A region works without its check, so a damaged one draws only a warning."""
    path = folder / CHECK_FILE
    if not path.exists():
        return None
    try:
        document = json.loads(path.read_bytes(), parse_constant=int)  # NaN is damage too
        if document["format"] == _FORMAT:
            return TypeAdapter(RealityCheck).validate_python(document)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        pass
    note("cannot be read, so the model counts as unchecked; `moveup init` writes a new one", path)
    return None


def write_check(folder: Path, check: RealityCheck | None) -> None:
    if check:
        document = {"format": _FORMAT} | TypeAdapter(RealityCheck).dump_python(check, mode="json")
        write_text(folder / CHECK_FILE, json.dumps(document) + "\n")
