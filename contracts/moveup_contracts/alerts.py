"""What needs a person."""

from typing import NamedTuple


class Alert(NamedTuple):
    """It is the same alert for as long as its kind and unit are, whatever its text."""

    kind: str
    unit: str | None  # None: it is about the feed or the service
    text: str
    since_s: float  # epoch
