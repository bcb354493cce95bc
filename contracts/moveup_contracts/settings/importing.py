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


class _WithClass(Section):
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


class InputSettings(Section):
    """What a file cannot say about itself. Each applies only to the files that leave it open."""

    encoding: str | None = None
    """Of text that is not Unicode, such as `cp1250`. By default it is guessed."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. By default the file's numbers tell."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Of day, month and year. By default the file's dates tell."""
    crs: str | None = None
    """Of coordinates that are not degrees, such as `EPSG:28992`."""
    sheet: str | None = None
    """In a workbook. By default the one with the most known columns."""
    travel_unit: Literal["seconds", "minutes", "hours"] | None = None
    """Of the matrix given to `init --travel`. By default seconds."""
    max_distance_km: Positive | None = None
    """A call farther than this from every zone, site and hospital is skipped: by default 30, and
    more in a sparse region. For `init --roads` without calls, how far zones reach from a site: by
    default 15."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; try one like cp1252") from None
        return name
