"""The fleet as it stands, and the stream's messages."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict

from moveup_contracts.events import Status
from moveup_contracts.wire.base import Wire
from moveup_contracts.wire.moves import WireMove


class UnitState(Wire):
    id: str
    status: Status
    lat: float | None
    lon: float | None
    site: str | None
    home: str | None
    stale: bool
    """There is no recent fix, so the position is an estimate."""
    fix_time: datetime | None
    status_time: datetime | None
    arrival_time: datetime | None
    """Expected, while it is on its way to its site."""
    held_until: datetime | None
    shift_moves: int


class SiteState(Wire):
    id: str
    wanted: int
    parked: int
    on_the_way: int


class Heartbeat(Wire):
    time: datetime
    """By the service's clock."""
    ready: bool
    """False while the service cannot store, and so cannot decide."""
    feed_silence_s: float | None
    """Since the last new event. None: there has never been one."""
    feed_silent: bool


class Summary(Heartbeat):
    sequence: int
    """Send it as `Last-Event-ID` to stream all that follows."""
    level: int
    """How many units are free."""
    threshold: int | None
    period: str
    expected_coverage: float
    tables_version: int
    sites: list[SiteState]


class State(Summary):
    region: str
    policy: str
    clock: Literal["wall", "events", "simulated"]
    shadow: bool
    units: list[UnitState]
    moves: list[WireMove]
    """The open ones, oldest first."""


class ChangedMove(WireMove):
    model_config = ConfigDict(title="ChangedMove")

    by: str | None
    """Who accepted or rejected it."""


class Change(Summary):
    units: list[UnitState]
    """Those that changed, as they stand now."""
    moves: list[ChangedMove]
    """Every state that a move took, in order."""
