"""How an agency's files are read."""

import codecs
from typing import Any, Literal

from pydantic import Field, create_model, field_validator

from moveup_contracts.settings.base import Positive, Section

# Python cannot spell a field with this name.
_CLASS: dict[str, Any] = {
    "class": (str | None, Field(None, description="The unit's class, such as ALS."))
}


class ColumnSettings(create_model("_WithClass", __base__=Section, **_CLASS)):  # type: ignore[misc]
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
