"""How an agency's files are read."""

import codecs
from typing import Any, Literal

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from moveup_contracts.errors import unknown
from moveup_contracts.settings.base import Positive, Section
from moveup_contracts.settings.time_zones import TimeZone

Status = Literal[
    "received",
    "dispatched",
    "en_route",
    "on_scene",
    "transporting",
    "at_hospital",
    "available",
    "ignored",
]


class Titles(Section):
    def titles(self) -> dict[str, str]:
        """Those that are given, by role."""
        return {role: each for role, each in self.model_dump().items() if isinstance(each, str)}


class _PlaceColumns(Titles):
    id: str | None = None
    """Its id."""
    name: str | None = None
    """Its name."""
    lat: str | None = None
    """Its latitude, or y."""
    lon: str | None = None
    """Its longitude, or x."""
    position: str | None = None
    """Both in one cell."""


class ZoneColumns(_PlaceColumns):
    """The titles in a file of zones, where they are not recognised."""

    demand: str | None = None
    """Its calls, or anything in proportion to them."""


class HospitalColumns(_PlaceColumns):
    """The titles in a file of hospitals, where they are not recognised."""

    zone: str | None = None
    """The zone that it lies in."""


class SiteColumns(HospitalColumns):
    """The titles in a file of sites, where they are not recognised."""

    capacity: str | None = None
    """How many units may wait there."""
    opening_cost: str | None = None
    """For `locate`."""


class _WithClass(Titles):
    """Python cannot spell a field "class", so that key is translated on the way in and out."""

    unit_class: str | None = Field(None, alias="class")
    """The unit's class, such as ALS."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in keys:
                raise ValueError(unknown("key", str(key), keys))
        return given

    @model_serializer(mode="wrap")
    def _with_key(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key.replace("unit_class", "class"): value for key, value in dump(self).items()}


class UnitColumns(_WithClass):
    """The titles in a roster, where they are not recognised."""

    id: str | None = None
    """The unit's id."""
    home: str | None = None
    """Its home site."""
    shift: str | None = None
    """A shift in one cell, such as 0700-1900."""
    shift_start: str | None = None
    """When a shift starts."""
    shift_end: str | None = None
    """When it ends."""
    shift_hours: str | None = None
    """How long it lasts, if its end is not given."""
    break_start: str | None = None
    """When its break starts."""
    break_end: str | None = None
    """When that ends."""
    days: str | None = None
    """The days on which the shift starts."""


class ColumnSettings(_WithClass):
    """The titles of a trace's columns, where they are not recognised. `""` ignores a column."""

    id: str | None = None
    """The call's id."""
    time: str | None = None
    """When the call came in."""
    date: str | None = None
    """Its date, if `time` is only a time of day."""
    lat: str | None = None
    """Its latitude, or y."""
    lon: str | None = None
    """Its longitude, or x."""
    position: str | None = None
    """Both in one cell."""
    zone: str | None = None
    """A zone's id. It goes before the position, if the region has that zone."""
    priority: str | None = None
    """The call's priority, as text."""
    on_scene_s: str | None = None
    """The time on scene."""
    handover_s: str | None = None
    """The time at the hospital; 0 is no transport."""
    response_s: str | None = None
    """The real response time."""
    hospital: str | None = None
    """A hospital's id or name. Without it, the nearest."""
    unit: str | None = None
    """The responding unit."""
    dispatched: str | None = None
    """When it was sent."""
    en_route: str | None = None
    """When it set off."""
    on_scene: str | None = None
    """When it arrived."""
    transporting: str | None = None
    """When it left the scene with a patient."""
    at_hospital: str | None = None
    """When it reached the hospital."""
    available: str | None = None
    """When it was free again."""
    at_station: str | None = None
    """When it was back at a station. It counts where `available` is empty."""
    status: str | None = None
    """The new status, in a log with a row for each change."""
    status_time: str | None = None
    """When it changed, in such a log."""
    disposition: str | None = None
    """How the call ended, which tells whether it was cancelled."""
    kind: str | None = None
    """The type of call or the agency. It only serves to suggest a `--where`."""
    sites: SiteColumns = SiteColumns()
    hospitals: HospitalColumns = HospitalColumns()
    zones: ZoneColumns = ZoneColumns()
    units: UnitColumns = UnitColumns()


class InputSettings(Section):
    """What a file cannot say about itself. Each applies only to the files that leave it open."""

    encoding: str | None = None
    """Of text that is not Unicode, such as `cp1250`. By default it is guessed."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. By default the file's numbers tell."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Of day, month and year. By default the file's dates tell."""
    time_zone: TimeZone | None = None
    """Of a trace's times, where neither they nor their title name one. By default the region's."""
    statuses: dict[str, Status] = Field(default_factory=dict)
    """What the codes in a log of statuses mean, as in `input.statuses.QA=on_scene`. One of
    `received`, `dispatched`, `en_route`, `on_scene`, `transporting`, `at_hospital`, `available`
    and `ignored`."""
    crs: str | None = None
    """Of coordinates that are not degrees, such as `EPSG:28992`."""
    sheet: str | None = None
    """In a workbook. By default that with the most known columns; for a trace, all like it."""
    travel_unit: Literal["seconds", "minutes", "hours"] | None = None
    """Of the matrix given to `init --travel`. By default seconds."""
    max_distance_km: Positive | None = None
    """A call farther than this from every site, hospital and zone of your own is skipped: by
    default 30, and more in a sparse region. For `init --roads` without calls, how far zones reach
    from a site: by default 15."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; try one like cp1252") from None
        return name
