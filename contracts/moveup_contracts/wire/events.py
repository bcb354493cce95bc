"""Events as a CAD system or a tracker sends them, and the answer."""

from typing import Any, Literal, Self

from pydantic import AliasChoices, ConfigDict, Field, model_validator

from moveup_contracts.wire.base import Label, Latitude, Longitude, Name, Time, Wire
from moveup_contracts.wire.moves import WireMove

MAX_BODY_BYTES = 5_000_000
MAX_EVENTS = 10_000


class WireEvent(Wire):
    """What is known about a unit at one time. Other fields are ignored, with a warning."""

    model_config = ConfigDict(title="Event", extra="allow")

    id: Name
    """An id that was seen before has no effect."""
    time: Time
    unit: Name
    status: Name | None = None
    """available, dispatched, on_scene, transporting, at_hospital, on_break, out_of_service,
    off_duty, or a code from the `feed` settings. Without it the event is a position fix."""
    secondary_status: Name | None = None
    """Takes the place of `status` if it is a known code, as EIDO's OffDuty does."""
    lat: Latitude | None = None
    lon: Longitude | None = None
    site: Name | None = None
    """The unit is posted there, whatever was advised."""
    home: Name | None = None
    shift_end: Time | None = None
    unit_class: Label = Field(None, alias="class")
    """Such as ALS. It is remembered. A class that the region does not know meets no `needs`."""
    call: Label = Field(None, validation_alias=AliasChoices("call", "call_id"))
    """The id of the call that the unit is on. Units with the same one count as one call."""
    priority: Label = None
    """Of that call, as `priorities.codes` has it. An unknown one counts as the most urgent."""

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together: give both or neither")
        return self


class CloudEvent(Wire):
    """CloudEvents 1.0. The event in `data` takes `id`, `time` and `subject` (the unit) from it."""

    specversion: Literal["1.0"]
    id: Name
    source: Name
    type: Name
    subject: Name | None = None
    time: str | None = None
    data: dict[str, Any]


class TraccarPosition(Wire):
    fixTime: Time
    latitude: Latitude
    longitude: Longitude
    valid: bool = True


class TraccarDevice(Wire):
    uniqueId: Name
    name: Name | None = None


class TraccarForward(Wire):
    """What Traccar posts with `forward.type = json`."""

    position: TraccarPosition
    device: TraccarDevice


class Decision(Wire):
    level: int
    """How many units are free."""
    moves: list[WireMove]
    """The new moves."""
    warnings: list[str]
    duplicates: int
    """How many of the events had been seen before."""
    ignored: int = Field(0, exclude_if=lambda count: not count)
    """How many were of vehicles that `feed.units` leaves out, if any."""
