"""How an agency's files are read."""

import codecs
from typing import Literal

from pydantic import field_validator

from moveup_contracts.settings.base import Positive, Section


class ColumnSettings(Section):
    """The names that a trace gives its columns, where they are not recognised."""

    id: str | None = None
    time: str | None = None
    date: str | None = None
    lat: str | None = None
    lon: str | None = None
    position: str | None = None
    zone: str | None = None
    priority: str | None = None
    on_scene_s: str | None = None
    handover_s: str | None = None
    response_s: str | None = None
    hospital: str | None = None
    unit: str | None = None
    dispatched: str | None = None
    en_route: str | None = None
    on_scene: str | None = None
    transporting: str | None = None
    at_hospital: str | None = None
    available: str | None = None


class InputSettings(Section):
    """What a file cannot say about itself. Each applies only to the files that leave it open."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    crs: str | None = None
    sheet: str | None = None
    travel_unit: Literal["seconds", "minutes", "hours"] | None = None
    max_distance_km: Positive | None = None
    """A call farther than this from the region is skipped. By default it suits the region."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; try one like cp1252") from None
        return name
