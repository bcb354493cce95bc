"""Writing a new region's folder, so that nothing of the user's is lost."""

from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_offline.estimate.new_region import NewRegion, Sources
from moveup_offline.files.atomic import replacing
from moveup_offline.files.region import write_region
from moveup_offline.files.trace import write_skipped

SKIPPED_FILE = "skipped.csv"
_WRITTEN = ("zones.csv", "sites.csv", "hospitals.csv", "travel.csv", SKIPPED_FILE)


def require_free(folder: Path, sources: Sources) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("--out must be a folder, and this is a file", folder)
    calls = sources.calls.path if sources.calls else None
    written = {(folder / name).resolve() for name in _WRITTEN}
    for path in (calls, sources.sites, sources.hospitals, sources.zones, sources.travel):
        if path and path.resolve() in written:
            raise InputError("init would write over this file; choose another --out", path)


def write_folder(folder: Path, made: NewRegion, sources: Sources, comments: dict[str, str]) -> None:
    earlier = folder / "moveup.toml"
    edited = earlier.read_bytes() if earlier.is_file() else None
    write_region(folder, made.region, comments)
    if edited and edited != earlier.read_bytes():
        with replacing(folder / "moveup.toml.bak") as draft:
            draft.write_bytes(edited)
    if (folder / "units.csv").exists():
        note("was kept; check that its homes are among the new sites", folder / "units.csv")
    (folder / SKIPPED_FILE).unlink(missing_ok=True)
    if sources.calls and made.fates:
        write_skipped(folder / SKIPPED_FILE, sources.calls.path, made.region.settings, made.fates)
