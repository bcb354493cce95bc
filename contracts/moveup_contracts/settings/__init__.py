"""The contents of moveup.toml."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from moveup_contracts.errors import InputError
from moveup_contracts.settings.as_is import AsIsSettings, HospitalSettings, WeekSettings
from moveup_contracts.settings.base import Section
from moveup_contracts.settings.console import ConsoleSettings
from moveup_contracts.settings.fair import FairSettings
from moveup_contracts.settings.importing import ColumnSettings, InputSettings
from moveup_contracts.settings.operations import (
    DAYS,
    CallSettings,
    FleetSettings,
    PeriodSettings,
    ResponseSettings,
)
from moveup_contracts.settings.planning import LocateSettings, TableSettings
from moveup_contracts.settings.policy import CrewSettings, PolicySettings
from moveup_contracts.settings.priorities import (
    MAX_PRIORITIES,
    AreaSettings,
    PrioritySettings,
    require_distinct,
)
from moveup_contracts.settings.service import (
    FeedSettings,
    NightlySettings,
    ServiceSettings,
    WebhookSettings,
)
from moveup_contracts.settings.study import CompareSettings, FractionalSettings
from moveup_contracts.settings.time_zones import TimeZone
from moveup_contracts.settings.tracking import TrackingSettings
from moveup_contracts.settings.travel import TravelSettings

REGION_FORMAT = 2

Overrides = Mapping[str, Any]
"""Values by dotted key, such as {"fleet.units": 20}. A list's item is named by its index."""


class Settings(Section):
    format: int = REGION_FORMAT
    """The version of the folder's format."""
    name: str = "Region"
    """Shown in reports. Regions that share a database are told apart by it."""
    time_zone: TimeZone = "UTC"
    """An IANA or a Windows name, for periods, shifts and times without an offset."""
    fleet: FleetSettings = FleetSettings()
    response: ResponseSettings = ResponseSettings()
    calls: CallSettings = CallSettings()
    priorities: Annotated[tuple[PrioritySettings, ...], Field(max_length=MAX_PRIORITIES)] = ()
    periods: tuple[PeriodSettings, ...] = ()
    week: WeekSettings = WeekSettings()
    hospitals: tuple[HospitalSettings, ...] = ()
    as_is: AsIsSettings = AsIsSettings()
    table: TableSettings = TableSettings()
    locate: LocateSettings = LocateSettings()
    fractional: FractionalSettings = FractionalSettings()
    compare: CompareSettings = CompareSettings()
    fair: FairSettings = FairSettings()
    policy: PolicySettings = PolicySettings()
    crew: CrewSettings = CrewSettings()
    tracking: TrackingSettings = TrackingSettings()
    areas: tuple[AreaSettings, ...] = ()
    columns: ColumnSettings = ColumnSettings()
    input: InputSettings = InputSettings()
    travel: TravelSettings = TravelSettings()
    service: ServiceSettings = ServiceSettings()
    feed: FeedSettings = FeedSettings()
    webhooks: tuple[WebhookSettings, ...] = ()
    nightly: NightlySettings = NightlySettings()
    console: ConsoleSettings = ConsoleSettings()

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if not 1 <= version <= REGION_FORMAT:
            raise ValueError(
                f"this moveup reads up to format {REGION_FORMAT}, not {version}; upgrade it"
            )
        return version

    @model_validator(mode="after")
    def _distinct_periods(self) -> Self:
        names = [period.name for period in self.periods]
        if len(set(names)) < len(names):
            raise ValueError("two periods have the same name")
        starts = [(day, each.start) for each in self.periods for day in set(each.days or DAYS)]
        if len(set(starts)) < len(starts):
            raise ValueError("two periods start at the same time on the same day")
        return self

    @model_validator(mode="after")
    def _distinct_priorities(self) -> Self:
        require_distinct(self.priorities, self.areas)
        return self

    def changed(self, overrides: Overrides) -> "Settings":
        """A copy with some values replaced."""
        return parse_settings(self.model_dump(exclude_unset=True), overrides)


def parse_settings(
    document: Mapping[str, Any], overrides: Overrides | None = None, file: Path | None = None
) -> Settings:
    """Validate a TOML document, with `overrides` on top."""
    merged = deepcopy(dict(document))
    for key, value in (overrides or {}).items():
        _put(merged, key, value)
    try:
        return Settings.model_validate(merged)
    except ValidationError as error:
        # The message leaves the value out: it may be a secret.
        first = error.errors()[0]
        key = ".".join(str(part) for part in first["loc"] if str(part).replace("_", "").isalnum())
        cause = first["msg"].removeprefix("Value error, ")
        overridden = any(each.startswith(key) or key.startswith(each) for each in overrides or {})
        source = None if overridden else file
        raise InputError(f"setting {key}: {cause}" if key else cause, source) from None


def _put(document: dict[str, Any], key: str, value: Any) -> None:
    *path, last = key.split(".")
    holder: Any = document
    try:
        for part in path:
            if not isinstance(holder, dict):
                holder = holder[int(part)]
                continue
            inner = holder.get(part, {})
            holder[part] = list(inner) if isinstance(inner, tuple) else inner
            holder = holder[part]
        holder[last if isinstance(holder, dict) else int(last)] = value
    except (IndexError, TypeError, ValueError):
        raise InputError(f"setting {key}: there is no such section or item") from None
