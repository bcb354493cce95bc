"""The units that need a person, in a dispatcher's words."""

from moveup_contracts.alerts import Alert
from moveup_service.engine.fleet import Fleet, Stall, Unit
from moveup_service.engine.modes import Mode
from moveup_service.engine.region_map import RegionMap


def unit_alerts(fleet: Fleet, region_map: RegionMap, mode: Mode, now_s: float) -> list[Alert]:
    """Oldest first."""
    raised = []
    for unit in fleet.units.values():
        if unit.silent:
            text = (
                f"Nothing from {unit.id} for {span(now_s - unit.heard_s)}. "
                "It does not count as free until it is heard from."
            )
            raised.append(Alert("unit_silent", unit.id, text, unit.stalled_s))
        elif unit.stall:
            text = _stalled(unit, mode.real_route(unit).site, region_map)
            raised.append(Alert(unit.stall.value, unit.id, text, unit.stalled_s))
        elif unit.on_duty and now_s >= (due_s := unit.since_s + region_map.longest_s[unit.status]):
            status, lasted = unit.status.replace("_", " "), span(now_s - unit.since_s)
            text = f"{unit.id} has been {status} for {lasted}. Is that still so?"
            raised.append(Alert("status_too_long", unit.id, text, due_s))
    return sorted(raised, key=lambda alert: alert.since_s)


def _stalled(unit: Unit, site: int, region_map: RegionMap) -> str:
    """Times count up to its last fix, since no more is known."""
    assert unit.checkpoint and unit.lat is not None and unit.lon is not None
    name, lasted = region_map.region.sites.names[site], span(unit.fix_s - unit.checkpoint.time_s)
    if unit.stall is Stall.NOT_SET_OFF:
        return f"{unit.id} has not set off for {name} after {lasted}."
    away_km = region_map.metres_to(site, unit.lat, unit.lon) / 1_000
    return f"{unit.id} is {away_km:.1f} km from {name}, and has come no nearer in {lasted}."


def span(seconds: float) -> str:
    hours, minutes = divmod(int(seconds // 60), 60)
    if not hours:
        return f"{minutes} min" if minutes else f"{seconds:.0f} s"
    return f"{hours:,} h {minutes} min" if minutes and hours < 10 else f"{hours:,} h"
