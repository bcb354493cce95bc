"""Making a region's folder from an agency's own files."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.settings import Overrides
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.new_region import NewRegion, Sources, new_region
from moveup_offline.estimate.worksheet import Worksheet
from moveup_offline.files.atomic import replacing
from moveup_offline.files.local_time import iso_utc
from moveup_offline.files.region import write_region
from moveup_offline.files.trace import write_skipped

SKIPPED_FILE = "skipped.csv"

_WRITTEN = ("zones.csv", "sites.csv", "hospitals.csv", "travel.csv", SKIPPED_FILE)
_TRAVEL_SOURCES = {
    "matrix": "the agency's matrix",
    "roads": "the roads (© OpenStreetMap contributors)",
    "osrm": "an OSRM server",
    "distance": "distance",
}


def initialise(
    sources: Sources, folder: Path, overrides: Overrides, progress: Progress = quiet
) -> dict[str, Any]:
    """Write the region, and give the summary that `init --json` prints."""
    _require_free(folder, sources)
    sheet = Worksheet({"name": folder.resolve().name or "Region"} | dict(overrides))
    made = new_region(sources, sheet, progress)
    summary = _summary(made, sources, sheet)
    earlier = folder / "moveup.toml"
    edited = earlier.read_bytes() if earlier.is_file() else None
    write_region(folder, made.region, sheet.comments | {"": _heading(summary, sources)})
    if edited and edited != earlier.read_bytes():
        with replacing(folder / "moveup.toml.bak") as draft:
            draft.write_bytes(edited)
    if (folder / "units.csv").exists():
        note("was kept; check that its homes are among the new sites", folder / "units.csv")
    (folder / SKIPPED_FILE).unlink(missing_ok=True)
    if sources.calls and made.fates:
        write_skipped(folder / SKIPPED_FILE, sources.calls.path, made.region.settings, made.fates)
    return summary


def travel_lines(travel: dict[str, Any]) -> list[str]:
    """Where a summary's travel times come from, and how good they are."""
    lines = [f"Travel times come from {_TRAVEL_SOURCES[travel['source']]}."]
    if not (check := travel["check"]):
        return [*lines, "There were too few drives with a known start to check them on."]
    if check["fitted"]:
        lines[0] = f"{lines[0][:-1]}, fitted to {check['drives']:,} drives."
    return [
        *lines,
        "On drives that were not used for fitting, of {mean_drive_s} s on average, they "
        "are {mean_absolute_error_s} s off, with a bias of {mean_error_s:+} s.".format(**check),
    ]


def _require_free(folder: Path, sources: Sources) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("--out must be a folder, and this is a file", folder)
    calls = sources.calls.path if sources.calls else None
    written = {(folder / name).resolve() for name in _WRITTEN}
    for path in (calls, sources.sites, sources.hospitals, sources.zones, sources.travel):
        if path and path.resolve() in written:
            raise InputError("init would write over this file; choose another --out", path)


def _summary(made: NewRegion, sources: Sources, sheet: Worksheet) -> dict[str, Any]:
    region, trace, check = made.region, made.trace, made.drive_check
    skipped, repaired = (dict(trace.skipped), dict(trace.repaired)) if trace else ({}, {})
    rows, measured_s = len(made.fates or ()), region.travel.measured_s
    return {
        "calls": len(trace or ()),
        "rows": rows,
        "used": rows - sum(skipped.values()) - sum(repaired.values()),
        "repaired": repaired,
        "skipped": skipped,
        "first_call": iso_utc(trace.time_s[0]) if trace else None,
        "last_call": iso_utc(trace.time_s[-1]) if trace else None,
        "zones": len(region.zones),
        "sites": len(region.sites),
        "hospitals": len(region.hospitals),
        "periods": [
            {"name": each.name, "units": each.units, "busy_fraction": each.busy_fraction}
            for each in region.periods
        ],
        "units_by_hour": made.units_by_hour,
        "travel": {
            "source": sources.travel_source,
            "no_route_pairs": 0 if measured_s is None else int((measured_s >= NO_ROUTE_S).sum()),
            "check": asdict(check) if check else None,
        },
        "measured": sheet.keys("measured"),
        "assumed": sheet.keys("assumed"),
    }


def _heading(summary: dict[str, Any], sources: Sources) -> str:
    if summary["calls"]:
        span = f"{summary['first_call'][:10]} to {summary['last_call'][:10]} (UTC)"
        lines = [f"Made by `moveup init` from {summary['calls']:,} calls, {span}."]
    else:
        demand = "is as given" if sources.zones else "is assumed, from the density of roads"
        lines = [f"Made by `moveup init` without calls. The demand {demand}."]
    lines += travel_lines(summary["travel"])
    if by_hour := summary["units_by_hour"]:
        counts = " ".join("-" if units is None else f"{units:.0f}" for units in by_hour)
        lines.append(f"Units on duty by hour, from midnight: {counts}")
    return "\n".join([*lines, "Check every value that is marked as assumed."])
