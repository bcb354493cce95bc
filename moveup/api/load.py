"""Opening a region."""

from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.settings import Overrides
from moveup_offline.files.region import read_region


def load(folder: str | Path, settings: Overrides | None = None) -> Region:
    """Read a region's folder. `settings` overrides moveup.toml, as in {"fleet.units": 20}."""
    return read_region(Path(folder), settings)


def require_region(given: object) -> None:
    if isinstance(given, str | Path):
        raise InputError(f"a region is needed, not its folder: moveup.load({str(given)!r})")
