"""Events in each of their wrappings: plain, CloudEvents, Standard Webhooks and Traccar."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from moveup_contracts.events import Event, Status
from moveup_contracts.settings.service import FeedSettings
from moveup_contracts.wire.events import CloudEvent, TraccarDevice, TraccarForward, WireEvent
from moveup_service.engine import Refused
from moveup_service.feed.cloud_events import (
    from_headers,
    is_binary,
    is_cloud_event,
    with_plain_data,
)
from moveup_service.feed.codes import Earlier, codes_of
from moveup_service.feed.json_body import parsed, require_short

Model = TypeVar("Model", bound=BaseModel)
Statuses = Callable[[], Mapping[str, Status]]  # of the fleet, before the request

# A control character, which no sender's own id can hold.
_JOIN = "\x1f"
_MAX_NAMED_FIELDS = 10
_LONGEST_ID = 200


@dataclass
class Batch:
    events: list[tuple[str, Event]] = field(default_factory=list)  # with the id of each
    warnings: list[str] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)  # the places of other vehicles' events

    def place_of(self, index: int) -> int:
        """Where one of `events` stood in the list that was sent."""
        for place in self.ignored:
            index += place <= index
        return index


@dataclass
class _Story:
    """The units' statuses as far as a list has been read."""

    before: Statuses
    told: dict[str, Status] = field(default_factory=dict)

    def status_of(self, unit: str) -> Status | None:
        return self.told.get(unit) or self.before().get(unit)


class _FromTraccar(BaseModel):
    device: TraccarDevice


class FeedReader:
    """Raises `Refused` for the first thing that is wrong."""

    def __init__(self, settings: FeedSettings) -> None:
        self._codes, self._devices = codes_of(settings), settings.devices
        self._units, self._accuracy_m = settings.units, settings.accuracy_m

    def events(self, body: bytes, headers: Mapping[str, str], statuses: Statuses) -> Batch:
        document = _unwrapped(parsed(body, headers.get("content-type", "")), headers)
        items = document if isinstance(document, list) else [document]
        require_short(len(items))
        batch, ignored = Batch(), set[str]()
        story = _Story(cache(statuses))
        for index, item in enumerate(items):
            source = ""
            if is_cloud_event(item):
                item = self._decoded(item, index)
            if self._is_another_vehicle(_unit_of(item)):
                batch.ignored.append(index)
                continue
            if is_cloud_event(item):
                cloud = _valid(CloudEvent, item, index)
                outer = {"time": cloud.time, "unit": cloud.subject}
                lacking = {k: v for k, v in outer.items() if v and cloud.data.get(k) is None}
                item, source = cloud.data | lacking | {"id": cloud.id}, cloud.source + _JOIN
            wire = _valid(WireEvent, item, index)
            ignored.update(wire.model_extra or ())
            batch.warnings += _unreadable(wire, item)
            event = self._event(wire, index, partial(story.status_of, wire.unit))
            if event.lat is not None and (warning := self._too_rough(wire.unit, wire.accuracy_m)):
                event = event._replace(lat=None, lon=None)
                batch.warnings.append(warning)
            if event.status:
                story.told[event.unit] = event.status
            batch.events.append((source + wire.id, event))
        for name in sorted(ignored)[:_MAX_NAMED_FIELDS]:
            batch.warnings.append(f"ignored the unknown field {name[:60]!r}")
        return batch

    def traccar(self, body: bytes) -> Batch:
        document = parsed(body)
        device = _valid(_FromTraccar, document, 0).device
        unit = self._devices.get(device.uniqueId) or device.name or device.uniqueId
        if self._is_another_vehicle(unit):
            return Batch(ignored=[0])
        fix = _valid(TraccarForward, document, 0).position
        if not fix.valid:
            return Batch(warnings=[f"{unit}: dropped a position that the tracker marks invalid"])
        if warning := self._too_rough(unit, fix.accuracy):
            return Batch(warnings=[warning])
        if not fix.accuracy and (fix.attributes or {}).get("approximate") is True:
            return Batch(warnings=[f"{unit}: dropped a position that is marked approximate"])
        event = Event(unit, fix.fixTime.timestamp(), lat=fix.latitude, lon=fix.longitude)
        # Traccar forwards a position before it has given it an id.
        key = _JOIN.join(map(str, ("traccar", device.uniqueId, event.time_s, event.lat, event.lon)))
        return Batch([(key, event)])

    def _decoded(self, cloud: dict[str, Any], index: int) -> dict[str, Any]:
        try:
            return with_plain_data(cloud, index)
        except Refused:
            if self._is_another_vehicle(_unit_of(cloud)):
                return cloud
            raise

    def _too_rough(self, unit: str, accuracy_m: float | None) -> str | None:
        if accuracy_m is None or accuracy_m <= self._accuracy_m:
            return None
        return (
            f"{unit}: dropped a position with an accuracy of {accuracy_m:,.0f} m; "
            f"feed.accuracy_m is {self._accuracy_m:,.0f}"
        )

    def _is_another_vehicle(self, unit: Any) -> bool:
        if self._units is None or type(unit) not in (str, int):
            return False
        return not self._units.fullmatch(str(unit).strip()[:_LONGEST_ID])

    def _event(self, wire: WireEvent, index: int, was: Earlier) -> Event:
        given = wire.secondary_status or []
        secondary = [given] if isinstance(given, str) else given
        try:
            status = self._codes.status(wire.status, secondary, was)
        except ValueError as error:
            raise Refused("status", str(error), index) from None
        end_s = wire.shift_end.timestamp() if wire.shift_end else None
        about = wire.site, wire.home, end_s, wire.unit_class, wire.call, wire.priority
        return Event(wire.unit, wire.time.timestamp(), status, wire.lat, wire.lon, *about)


def _unreadable(wire: WireEvent, item: dict[str, Any]) -> list[str]:
    labels = {"class": wire.unit_class, "call": wire.call, "priority": wire.priority}
    return [
        f"{wire.unit}: ignored its {name}, which should be "
        + ("text or a whole number" if name in labels else "a number of metres")
        for name, value in (*labels.items(), ("accuracy_m", wire.accuracy_m))
        if value is None and item.get(name) not in (None, "")
    ]


def _unit_of(item: Any) -> Any:
    """Before anything in the event is judged."""
    if not isinstance(item, dict):
        return None
    if not is_cloud_event(item):
        return item.get("unit")
    data = item.get("data")
    unit = data.get("unit") if isinstance(data, dict) else None
    return item.get("subject") if unit is None else unit


def _unwrapped(document: Any, headers: Mapping[str, str]) -> Any:
    if is_binary(headers, document):
        return from_headers(headers, document)
    if not isinstance(document, dict) or is_cloud_event(document):
        return document
    if "data" in document and "unit" not in document:  # the payload of a Standard Webhook
        stamped, document = document.get("timestamp"), document["data"]
        if stamped and isinstance(document, dict):
            document = {"time": stamped, **document}
    if "webhook-id" in headers and isinstance(document, dict):
        return {"id": headers["webhook-id"], **document}
    return document


def _valid(model: type[Model], item: Any, index: int) -> Model:
    if not isinstance(item, dict):
        raise Refused("body", "an event should be a JSON object", index)
    try:
        return model.model_validate(item)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        cause = first["msg"].removeprefix("Value error, ")
        if first["loc"]:
            path = first["loc"][:1] if first["loc"][0] == "secondary_status" else first["loc"]
            raise Refused(".".join(map(str, path)), cause, index) from None
        half = "lon" if item.get("lon") is None else "lat"
        raise Refused(half if first["type"] == "value_error" else "body", cause, index) from None
