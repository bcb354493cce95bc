"""Changes to a running service: overrides, settings, and what they would do."""

from datetime import datetime
from typing import Any, Literal

from pydantic import ConfigDict, Field

from moveup_contracts.settings.policy import CrewSettings, PolicySettings
from moveup_contracts.wire.base import Wire
from moveup_contracts.wire.moves import WireMove


class Effect(Wire):
    """At once, with the present tables and fleet. One that starts later is shown as if it began."""

    coverage_before: float
    """Expected, as things stand."""
    coverage_unmoved: float
    """After the change, if nobody moved."""
    coverage_after: float
    """After the change and the moves."""
    moves: list[WireMove]


class ListedOverride(Wire):
    """The fields that its kind does not have are null."""

    id: str | None
    """None in a preview."""
    kind: Literal["site_closed", "extra_site", "extra_demand", "hospital_closed"]
    start: datetime
    end: datetime
    in_force: bool
    by: str
    text: str
    note: str | None
    site: str | None = None
    name: str | None = None
    capacity: int | None = None
    hospital: str | None = None
    lat: float | None = None
    lon: float | None = None
    calls_per_hour: float | None = None


class OverrideAnswer(ListedOverride):
    effect: Effect


class OverrideList(Wire):
    overrides: list[ListedOverride]
    """Those in force and to come, oldest first."""


class LiveSettings(Wire):
    policy: PolicySettings
    crew: CrewSettings
    changed: list[str]
    """The keys that differ from the region's files."""


class SettingsAnswer(LiveSettings):
    effect: Effect


class SettingsPatch(Wire):
    """The keys to change. Each takes the value whole."""

    model_config = ConfigDict(extra="forbid")

    policy: dict[str, Any] = Field(default_factory=dict)
    crew: dict[str, Any] = Field(default_factory=dict)


class Removed(Wire):
    unit: str
    level: int
    moves: list[WireMove]
    """The new ones."""
