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
    """The curve's cruising speed."""
    acceleration_ms2: Positive = 0.25
    """Its acceleration, with junctions and traffic included."""
    detour: Positive = 1.3
    """A road's length over the straight line."""
    noise: Share = 0
    """In a replay, the standard deviation of the logarithm of each drive's time. The mean stays the
    same."""
    transport_factor: Annotated[Positive, Field(le=10)] = 1
    """A transport's time over the drive with sirens to its hospital, or else to the nearest."""
    road_kmh: dict[RoadClass, Speed] = Field(default_factory=dict)
    """Speeds with sirens by road class, for `init --roads`, as in `travel.road_kmh.motorway=91`.
    They go before the map's speed limits."""
    max_snap_m: Positive = 5_000
    """A place that is farther from every road has no route."""
    vehicle_height_m: Positive = 2.7
    """`init --roads` leaves out the roads that are too low for an ambulance of this height."""
    vehicle_width_m: Positive = 2.1
    """And those that are too narrow for this width."""
