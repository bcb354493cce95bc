"""What an operator sees: versions of the tables, builds, deliveries and problems."""

from datetime import datetime
from enum import StrEnum

from moveup_contracts.wire.alerts import WireAlert
from moveup_contracts.wire.base import Wire
from moveup_contracts.wire.moves import WireMove


class Version(Wire):
    version: int
    created: datetime
    source: str
    """`start`, `upload`, `build`, `fit`, or `change` for an override or a changed K."""


class BuildOutcome(StrEnum):
    RUNNING = "running"
    LIVE = "live"
    UNCHANGED = "unchanged"
    WORSE = "worse"
    HELD = "held"  # the tables were pinned, or changed during the build
    SKIPPED = "skipped"  # too few calls
    FAILED = "failed"


class Build(Wire):
    id: str
    started: datetime
    outcome: BuildOutcome
    detail: str | None
    version: int | None
    """Of the candidate, which is kept even if it did not go live."""


class Versions(Wire):
    active: int
    pinned: bool
    versions: list[Version]
    """Newest first."""
    builds: list[Build]
    """The last 30, newest first."""


class DeliveryState(StrEnum):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(Wire):
    id: str
    """The `webhook-id`."""
    endpoint: str
    state: DeliveryState
    queued: datetime
    attempts: int
    error: str | None
    move: WireMove | None = None
    alert: WireAlert | None = None


class DeliveryPage(Wire):
    deliveries: list[Delivery]
    """Newest first."""
    next: str | None


class Resent(Wire):
    resent: int


class Fault(Wire):
    field: str
    index: int | None = None
    """Of the event, in a list."""
    detail: str


class Problem(Wire):
    """RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] | None = None
