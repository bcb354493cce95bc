"""The fleet as it stands, and the stream's messages."""

from datetime import datetime
from typing import Literal

from pydantic import AliasChoices, ConfigDict, Field

from moveup_contracts.events import Status
from moveup_contracts.wire.alerts import WireAlert
from moveup_contracts.wire.base import Wire
from moveup_contracts.wire.moves import WireMove


class UnitState(Wire):
    model_config = ConfigDict(serialize_by_alias=True)

    id: str
    status: Status
    lat: float | None
    lon: float | None
    site: str | None
    home: str | None
    stale: bool
    """There is no recent fix, so the position is an estimate."""
    silent: bool
    """It is `available`, but does not count until it is heard from."""
    fix_time: datetime | None
    status_time: datetime | None
    arrival_time: datetime | None
    """Expected, while it is on its way to its site."""
    held_until: datetime | None
    shift_moves: int
    unit_class: str | None = Field(
        serialization_alias="class", validation_alias=AliasChoices("class", "unit_class")
    )


class SiteState(Wire):
    id: str
    wanted: int
    parked: int
    on_the_way: int
    wanted_by_tier: dict[str, int]
    """A tier is the classes that share a table. A plain table has one, with an empty name."""


class Heartbeat(Wire):
    time: datetime
    """By the service's clock."""
    ready: bool
    """False while the service cannot store, and so cannot decide."""
    feed_silence_s: float | None
    """Since the last current status. None: there has never been an event."""
    feed_silent: bool
    position_silence_s: float | None
    """Since the time of the newest position fix. None: there has never been one."""
    feed_lag_s: float
    """How late the last statuses arrived."""


class Summary(Heartbeat):
    sequence: int
    """Send it as `Last-Event-ID` to stream all that follows."""
    level: int
    """How many units are free."""
    threshold: int | None
    period: str
    expected_coverage: float
    """Once every unit is at its site. Each call counts by its own standard."""
    coverage_now: float
    """Likewise, from where the free units are."""
    coverage_by_priority: dict[str, float]
    """As `expected_coverage`, counting only the units that may take the priority."""
    free_by_class: dict[str, int]
    """Units without a class are under an empty name."""
    tables_version: int
    """0 until there are any."""
    building: str | None
    """What is being built in the background. Meanwhile, advice rests on what there is."""
    policy: str
    alerts: list[WireAlert]
    sites: list[SiteState]


class State(Summary):
    region: str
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
    removed: list[str]
    """The ids of units that were forgotten."""
    moves: list[ChangedMove]
    """Every state that a move took, in order."""
