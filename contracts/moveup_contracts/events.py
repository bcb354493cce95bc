"""What a CAD system says about a unit."""

from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    AVAILABLE = "available"
    DISPATCHED = "dispatched"
    ON_SCENE = "on_scene"
    TRANSPORTING = "transporting"
    AT_HOSPITAL = "at_hospital"
    ON_BREAK = "on_break"
    OUT_OF_SERVICE = "out_of_service"
    OFF_DUTY = "off_duty"


class Event(NamedTuple):
    """A validated event. Without a status it is a position fix."""

    unit: str
    time_s: float  # epoch
    status: Status | None = None
    lat: float | None = None
    lon: float | None = None
    site: str | None = None  # the unit is posted there, whatever was advised
    home: str | None = None
    shift_end_s: float | None = None  # epoch; on the wire it is `shift_end`
    unit_class: str | None = None  # on the wire it is `class`
    call: str | None = None  # the id of the call that the unit is on
    priority: str | None = None  # of that call
