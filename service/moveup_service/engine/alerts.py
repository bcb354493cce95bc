"""The units that need a person, in a dispatcher's words."""

from moveup_contracts.alerts import Alert
from moveup_service.engine.fleet import Fleet
from moveup_service.engine.region_map import RegionMap


def unit_alerts(fleet: Fleet, region_map: RegionMap, now_s: float) -> list[Alert]:
    """Oldest first."""
    raised = []
    for unit in fleet.units.values():
        if unit.on_duty and now_s >= (since_s := unit.since_s + region_map.longest_s[unit.status]):
            status, lasted = unit.status.replace("_", " "), span(now_s - unit.since_s)
            text = f"{unit.id} has been {status} for {lasted}. Is that still so?"
            raised.append(Alert("status_too_long", unit.id, text, since_s))
    return sorted(raised, key=lambda alert: alert.since_s)


def span(seconds: float) -> str:
    hours, minutes = divmod(int(seconds // 60), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours:,} h {minutes} min" if minutes and hours < 10 else f"{hours:,} h"
