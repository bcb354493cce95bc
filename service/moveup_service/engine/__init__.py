"""State and events in, state and moves out. No I/O, no clock and no global state."""

from moveup_service.engine.budget import price
from moveup_service.engine.coverage import Coverage, PeriodMap
from moveup_service.engine.dispatch_rule import (
    is_parked,
    must_wait,
    one_unit_sent,
    trip_s,
    unit_sent,
)
from moveup_service.engine.effects import Outcome
from moveup_service.engine.engine import Engine, MoveClosed, Refused
from moveup_service.engine.modes import LIVE, SHADOW, Mode
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import RegionMap
from moveup_service.engine.schedule import Schedule
from moveup_service.engine.unit_choice import Choice
from moveup_service.engine.view import FleetView, Preview, SiteView, UnitView
