"""How travel times follow from distance and from roads."""

from typing import Annotated, Literal

from pydantic import Field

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
