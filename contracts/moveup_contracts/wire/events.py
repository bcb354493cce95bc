"""Events as a CAD system or a tracker sends them, and the answer."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AliasChoices,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from moveup_contracts.wire.base import Label, Latitude, Longitude, Name, Time, Wire
from moveup_contracts.wire.moves import WireMove

MAX_BODY_BYTES = 5_000_000
MAX_EVENTS = 10_000
_FURTHEST_M = 20_000_000


def _metres_or_none(given: Any) -> Any:
    return min(given, _FURTHEST_M) if type(given) in (int, float) and given >= 0 else None


Accuracy = Annotated[float | None, BeforeValidator(_metres_or_none)]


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
    secondary_status: Name | Annotated[list[Name], Field(max_length=50)] | None = None
    """One code or several. With the `eido` preset they say what a unit does and where. Otherwise
    the first known one takes the place of `status`."""
    lat: Latitude | None = None
    lon: Longitude | None = None
    accuracy_m: Accuracy = None
    """How far off the position may be. Beyond `feed.accuracy_m` it is dropped."""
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

    @field_validator("site", "home", "shift_end", "secondary_status", mode="before")
    @classmethod
    def _none_if_empty(cls, given: Any) -> Any:
        return None if isinstance(given, str) and not given.strip() else given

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
    """It may instead be sent as JSON in base64, in `data_base64`."""


class TraccarPosition(Wire):
    fixTime: Time
    latitude: Latitude
    longitude: Longitude
    valid: bool = True
    accuracy: Accuracy = None
    """In metres; 0 if it is unknown."""
    attributes: dict[str, Any] | None = None
    """`approximate` marks a position that was worked out from cell towers."""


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
