"""How `moveup serve` runs."""

import re
from datetime import time
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator

from moveup_contracts.events import Status
from moveup_contracts.settings.base import Positive, Seconds, Section
from moveup_contracts.settings.oidc import OidcSettings
from moveup_contracts.settings.operations import ClockTime

Days = Annotated[Positive, Field(le=36_500)]
Wait = Annotated[Seconds, Field(gt=0)]


class ServiceSettings(Section):
    """The service itself."""

    retention_days: Days = 400
    """Events, closed moves, actions and deliveries are deleted after this. An event's id is
    remembered for as long. Versions of the tables are kept."""
    fix_retention_days: Days | None = None
    """Position fixes are deleted after this, but for those just before and after a status. By
    default 7, or `retention_days` for a log that was begun in the database's first format."""
    oidc: OidcSettings = OidcSettings()


class FeedSettings(Section):
    """What comes in from the CAD system."""

    preset: Literal["eido", "fms", "emstrack"] | None = None
    """A known set of status codes."""
    statuses: dict[str, Status | Literal["ignore"]] = Field(default_factory=dict)
    """What the CAD's own codes mean, on top of the preset."""
    devices: dict[str, str] = Field(default_factory=dict)
    """The unit for a Traccar device's identifier. By default it is the device's name."""
    secret: SecretStr | None = None
    """Events that are signed with it need no token. `env:NAME` reads it from the environment."""
    previous_secret: SecretStr | None = None
    """During a rotation, its signature is taken too."""
    silent_s: Wait = 600
    """After this long without a current status, the feed counts as silent."""
    positions_silent_s: Wait = 600
    """Likewise without a position fix, from a feed that has sent them."""
    lag_s: Wait = 300
    """Statuses that arrive later than this raise an alert, and advice waits for their end."""
    accuracy_m: Positive = 500
    """A position whose tracker says that it may be further off than this is dropped."""
    units: re.Pattern[str] | None = None
    """A regular expression for the whole id of an ambulance, such as `(M|BLS)\\d+`. Events of other
    vehicles are counted and dropped."""


class WebhookSettings(Section):
    """An endpoint that is sent every move."""

    name: Annotated[str, Field(pattern=r"^[\w.-]{1,64}$")] = "cad"
    """For metrics and resending. Each endpoint needs its own."""
    url: SecretStr  # some receivers take a key in the address
    """Reached without a proxy. Certificates are checked against the system's store, or
    `SSL_CERT_FILE`."""
    secret: SecretStr
    """`whsec_` and at least 24 bytes in base64, or `env:NAME` to read it from the environment."""
    previous_secret: SecretStr | None = None
    """During a rotation, messages carry both signatures."""
    alerts: bool = False
    """It is also sent `alert.raised` and `alert.cleared`."""
    timeout_s: Annotated[Wait, Field(le=60)] = 10
    """For a whole attempt."""
    retry_s: Wait = 1
    """The wait after a first failure. It doubles with each one, up to `max_retry_s`."""
    max_retry_s: Wait = 30
    """The longest wait."""
    give_up_s: Wait = 3_600
    """A delivery this old fails at its next miss."""

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: SecretStr) -> SecretStr:
        try:
            parts = urlsplit(url.get_secret_value())
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid:
            raise ValueError("should be an address that starts with http:// or https://")
        return url


class NightlySettings(Section):
    """The nightly build."""

    enabled: bool = True
    """An admin can rebuild either way."""
    at: ClockTime = time(3, 30)
    """Local time. It runs once, even if the clocks skip or repeat that time."""
    trace: str | None = None
    """A file of calls, relative to the region's folder and read anew each night. By default the
    service's own log."""
    where: tuple[str, ...] = ()
    """Filters for that file, as `--where` takes them."""
    history_days: Days = 56
    """Back from now, or from the trace's last call."""
    holdout_days: Days = 7
    """The newest calls are kept out of the build, to compare the tables on: at least 100 calls, and
    at most half of them."""
    min_calls: Annotated[int, Field(ge=100)] = 500
    """With fewer, the build is skipped."""
    timeout_s: Wait = 3_600
    """A build that takes longer fails."""
