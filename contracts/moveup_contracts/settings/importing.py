"""How an agency's files are read, and how travel times follow from distance."""

import codecs
from typing import Annotated, Literal

from pydantic import Field, field_validator

from moveup_contracts.settings.base import Positive, Section, Share

Speed = Annotated[float, Field(ge=1, le=1_000)]
RoadClass = Literal[
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "link",
]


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


class TravelSettings(Section):
    """The distance curve, on which a unit speeds up, cruises and slows down; and roads."""

    speed_kmh: Speed = 65
    acceleration_ms2: Positive = 0.25
    detour: Positive = 1.3
    noise: Share = 0
    """In a replay, the standard deviation of the logarithm of each drive's time."""
    transport_factor: Annotated[Positive, Field(le=10)] = 1
    """A transport's time over the drive with sirens to its hospital, or else to the nearest."""
    road_kmh: dict[RoadClass, Speed] = Field(default_factory=dict)
    """Speeds with sirens for `init --roads`. They go before the map's speed limits."""
    max_snap_m: Positive = 5_000
    """A place that is farther from every road has no route."""
