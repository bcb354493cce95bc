"""Alerts, and the webhooks that carry them."""

from datetime import datetime
from typing import Literal, Self

from pydantic import ConfigDict

from moveup_contracts.alerts import Alert
from moveup_contracts.wire.base import Wire, utc


class WireAlert(Wire):
    """Something that needs a person."""

    model_config = ConfigDict(title="Alert")

    kind: str
    unit: str | None
    """None for an alert about the feed or the service."""
    text: str
    since: datetime

    @classmethod
    def of(cls, alert: Alert) -> Self:
        return cls(**alert._asdict(), since=utc(alert.since_s))


class AlertMessage(Wire):
    """The body of a webhook, for an endpoint that asks for alerts."""

    type: Literal["alert.raised", "alert.cleared"]
    timestamp: datetime
    region: str
    sequence: int
    data: WireAlert
