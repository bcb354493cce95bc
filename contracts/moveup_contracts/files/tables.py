"""Tables on disk: the versioned JSON document that `build` writes."""

from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.files.atomic import write_text
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables


def read_tables(path: Path, region: Region) -> Tables:
    """Tables that fit `region`."""
    try:
        tables = Tables.model_validate_json(path.read_bytes())
        tables.require_fit(region)
    except (OSError, ValueError) as error:
        raise InputError(str(error), path) from None
    return tables


def write_tables(path: Path, tables: Tables) -> None:
    write_text(path, tables.model_dump_json(indent=2) + "\n")
