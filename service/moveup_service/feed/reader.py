"""Events in each of their wrappings: plain, CloudEvents, Standard Webhooks and Traccar."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import unquote

from pydantic import BaseModel, ValidationError

from moveup_contracts.events import Event
from moveup_contracts.settings.service import FeedSettings
from moveup_contracts.wire.events import CloudEvent, TraccarDevice, TraccarForward, WireEvent
from moveup_service.engine import Refused
from moveup_service.feed.codes import Codes
from moveup_service.feed.json_body import parsed, require_short

Model = TypeVar("Model", bound=BaseModel)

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


class _FromTraccar(BaseModel):
    device: TraccarDevice


class FeedReader:
    """Raises `Refused` for the first thing that is wrong."""

    def __init__(self, settings: FeedSettings) -> None:
        self._codes, self._devices = Codes(settings), settings.devices
        self._units = settings.units

    def events(self, body: bytes, headers: Mapping[str, str]) -> Batch:
        document = _unwrapped(parsed(body), headers)
        items = document if isinstance(document, list) else [document]
        require_short(len(items))
        batch, ignored = Batch(), set[str]()
        for index, item in enumerate(items):
            source = ""
            if self._is_another_vehicle(_unit_of(item)):
                batch.ignored.append(index)
                continue
            if isinstance(item, dict) and "specversion" in item:
                cloud = _valid(CloudEvent, item, index)
                outer = {"id": cloud.id, "time": cloud.time, "unit": cloud.subject}
                item = {**{key: each for key, each in outer.items() if each}, **cloud.data}
                item["id"], source = cloud.id, cloud.source + _JOIN
            wire = _valid(WireEvent, item, index)
            ignored.update(wire.model_extra or ())
            labels = {"class": wire.unit_class, "call": wire.call, "priority": wire.priority}
            batch.warnings += [
                f"{wire.unit}: ignored its {name}, which should be text or a whole number"
                for name, label in labels.items()
                if label is None and item.get(name) not in (None, "")
            ]
            batch.events.append((source + wire.id, self._event(wire, index)))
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
        event = Event(unit, fix.fixTime.timestamp(), lat=fix.latitude, lon=fix.longitude)
        # Traccar forwards a position before it has given it an id.
        key = _JOIN.join(map(str, ("traccar", device.uniqueId, event.time_s, event.lat, event.lon)))
        return Batch([(key, event)])

    def _is_another_vehicle(self, unit: Any) -> bool:
        if self._units is None or type(unit) not in (str, int):
            return False
        return not self._units.fullmatch(str(unit).strip()[:_LONGEST_ID])

    def _event(self, wire: WireEvent, index: int) -> Event:
        try:
            status = self._codes.status(wire.status, wire.secondary_status)
        except ValueError as error:
            raise Refused("status", str(error), index) from None
        end_s = wire.shift_end.timestamp() if wire.shift_end else None
        about = wire.site, wire.home, end_s, wire.unit_class, wire.call, wire.priority
        return Event(wire.unit, wire.time.timestamp(), status, wire.lat, wire.lon, *about)


def _unit_of(item: Any) -> Any:
    """Before anything in the event is judged."""
    if not isinstance(item, dict):
        return None
    if "specversion" not in item:
        return item.get("unit")
    data = item.get("data")
    return (data if isinstance(data, dict) else {}).get("unit", item.get("subject"))


def _unwrapped(document: Any, headers: Mapping[str, str]) -> Any:
    if "ce-specversion" in headers:  # the binary mode of CloudEvents
        outer = {key[3:]: unquote(value) for key, value in headers.items() if key[:3] == "ce-"}
        return outer | {"data": document}
    if not isinstance(document, dict) or "specversion" in document:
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
            raise Refused(".".join(map(str, first["loc"])), cause, index) from None
        half = "lon" if item.get("lon") is None else "lat"
        raise Refused(half if first["type"] == "value_error" else "body", cause, index) from None
