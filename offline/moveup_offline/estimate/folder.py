"""Writing a new region's folder, so that nothing of the user's is lost."""

from dataclasses import replace
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.region import Region
from moveup_offline.estimate.new_region import Sources, Survey
from moveup_offline.files.atomic import replacing
from moveup_offline.files.reality_check import write_check
from moveup_offline.files.region import write_region
from moveup_offline.files.roster_mark import ROSTER_FILE, has_own_roster, mark_as_learnt
from moveup_offline.files.trace import copy_skipped
from moveup_offline.files.units import read_units

SKIPPED_FILE = "skipped.csv"
_WRITTEN = ("zones.csv", "sites.csv", "hospitals.csv", "travel.csv", SKIPPED_FILE)


def require_free(folder: Path, sources: Sources) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("--out must be a folder, and this is a file", folder)
    calls = sources.calls.paths if sources.calls else ()
    written = {(folder / name).resolve() for name in _WRITTEN}
    for path in (*calls, sources.sites, sources.hospitals, sources.zones, sources.travel):
        if path and path.resolve() in written:
            raise InputError("init would write over this file; choose another --out", path)


def with_own_roster(found: Survey, folder: Path) -> Survey:
    """A units.csv that the user has written or corrected stands, and is not learnt again."""
    if not has_own_roster(folder):
        return found
    path, region = folder / ROSTER_FILE, found.region
    try:
        region = replace(region, roster=read_units(path, region.sites, region.settings))
        note("was kept; delete it to have the roster learnt from the calls", path)
    except InputError as error:
        note(f"was kept, but does not fit the new region: {error.cause}", path)
    return replace(found, region=region)


def write_folder(folder: Path, region: Region, comments: dict[str, str]) -> None:
    earlier, roster, own = folder / "moveup.toml", folder / ROSTER_FILE, has_own_roster(folder)
    edited = earlier.read_bytes() if earlier.is_file() else None
    write_region(folder, replace(region, roster=()) if own else region, comments)
    if edited and edited != earlier.read_bytes():
        with replacing(folder / "moveup.toml.bak") as draft:
            draft.write_bytes(edited)
    if own:
        write_check(folder, region)  # it was made with that roster
    elif region.roster:
        mark_as_learnt(folder)
    else:
        roster.unlink(missing_ok=True)


def write_faults(folder: Path, found: Survey) -> None:
    (folder / SKIPPED_FILE).unlink(missing_ok=True)
    if found.fates:
        copy_skipped(folder / SKIPPED_FILE, found.region.settings, found.fates)
