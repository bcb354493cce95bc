"""Which unit to send to a call."""

from moveup_contracts.wire.base import Latitude, Longitude, Name, Time, Wire


class CallToAnswer(Wire):
    lat: Latitude
    lon: Longitude
    priority: Name | None = None
    """As `priorities.codes` has it. Without one, or with an unknown one, the most urgent."""
    received: Time | None = None
    """When the call came in. By default `time`."""
    time: Time | None = None
    """By default now. Send it under `--clock events`."""


class RankedUnit(Wire):
    unit: str
    eta_s: float
    """From `time` to its arrival."""
    on_time: float
    """The chance that it meets the call's standard."""
    coverage_loss: float
    """Of all calls, while it is away."""
    reason: str


class Ranking(Wire):
    units: list[RankedUnit]
    """The best first, of those that the rules allow. Empty: the call should wait."""
    priority: str
    """The one that the call was taken to have."""
    warnings: list[str]
