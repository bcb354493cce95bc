"""State and events in, state and moves out. No I/O, no clock and no global state."""

from moveup_service.engine.budget import price
from moveup_service.engine.engine import Engine, MoveClosed, Outcome, Refused
from moveup_service.engine.fleet import NOWHERE, Route
from moveup_service.engine.region_map import PeriodMap, RegionMap
from moveup_service.engine.view import Coverage, FleetView, Preview, SiteView, UnitView

__all__ = [
    "NOWHERE",
    "Coverage",
    "Engine",
    "FleetView",
    "MoveClosed",
    "Outcome",
    "PeriodMap",
    "Preview",
    "Refused",
    "RegionMap",
    "Route",
    "SiteView",
    "UnitView",
    "price",
]
