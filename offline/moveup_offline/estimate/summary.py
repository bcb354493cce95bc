"""What `init` found: as `--json` prints it, and as the heading of moveup.toml."""

from dataclasses import asdict
from typing import Any

from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.learning import Learnt
from moveup_offline.estimate.new_region import Sources, Survey
from moveup_offline.estimate.worksheet import Worksheet
from moveup_offline.files.local_time import iso_utc

_OF_A_PRIORITY = {"name", "share", "needs", "prefers", "reserve", "sirens"}
_TRAVEL_SOURCES = {
    "matrix": "the agency's matrix",
    "roads": "the roads (© OpenStreetMap contributors)",
    "osrm": "an OSRM server",
    "distance": "distance",
}


def summary_of(found: Survey, learnt: Learnt, sources: Sources, sheet: Worksheet) -> dict[str, Any]:
    region, trace, check, fleet = learnt.region, found.trace, learnt.drive_check, learnt.fleet
    skipped, repaired = dict(trace.skipped), dict(trace.repaired)
    rows, measured_s = len(found.fates or ()), region.travel.measured_s
    return {
        "calls": len(trace),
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
        "units_by_hour": fleet.by_hour if fleet else None,
        "priorities": [
            each.model_dump(mode="json", include=_OF_A_PRIORITY)
            | {"threshold_s": priority.standard.limit_s, "dispatch_s": priority.dispatch_s}
            for each, priority in zip(region.settings.priorities, region.priorities, strict=False)
        ],
        "classes": [asdict(each) for each in fleet.classes] if fleet else [],
        "roster": {
            "units": len(region.roster),
            "with_home": sum(bool(crew.home) for crew in region.roster),
            "habit": region.settings.as_is.habit,
        },
        "reality": region.check.as_dict() if region.check else None,
        "travel": {
            "source": sources.travel_source,
            "no_route_pairs": 0 if measured_s is None else int((measured_s >= NO_ROUTE_S).sum()),
            "check": asdict(check) if check else None,
        },
        "measured": sheet.keys("measured"),
        "proposed": sheet.keys("proposed"),
        "assumed": sheet.keys("assumed"),
    }


def heading(summary: dict[str, Any], sources: Sources) -> str:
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
    return "\n".join([*lines, "Check every value that is marked as assumed or proposed."])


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
