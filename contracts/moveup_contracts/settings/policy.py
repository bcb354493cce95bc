"""How the engine advises, and the rules that protect crews and areas."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from moveup_contracts.policies import POLICIES, PolicyKind, known_policy
from moveup_contracts.settings.base import Positive, Seconds, Section, Share

PolicyName = Annotated[
    str, AfterValidator(known_policy), Field(json_schema_extra={"enum": [*POLICIES]})
]


class PolicySettings(Section):
    name: PolicyName = "table"
    threshold: Annotated[int, Field(ge=0)] | None = None
    """K: the table applies while at most this many units are free. By default always."""
    assignment: Literal["mwbm", "lbap"] = "mwbm"
    switch_s: Seconds = 180
    moves_per_day: Annotated[float, Field(ge=0, le=100)] = 3
    auto_accept: bool = False
    expire_s: Annotated[Seconds, Field(gt=0)] = 300
    """A move that nobody answers in this time expires."""
    rest_s: Annotated[Seconds, Field(ge=1)] = 900
    """How long a unit is left alone after a rejection or a posting by hand."""
    stale_s: Annotated[Seconds, Field(gt=0)] = 180
    """A position older than this is shown as stale."""

    @property
    def kind(self) -> PolicyKind:
        return POLICIES[self.name]


class CrewSettings(Section):
    min_gap_s: Seconds = 0
    max_drive_s: Seconds | None = None
    max_per_shift: Annotated[int, Field(ge=0)] | None = None
    shift_s: Annotated[Positive, Field(ge=3_600)] = 43_200
    """The length of a shift, for counting the moves of a unit that never goes off duty."""
    homeward_s: Seconds = 1_800
    forbidden_sites: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """For a unit's id, the sites that it may not use."""


class AreaSettings(Section):
    name: str
    zones: Annotated[tuple[str, ...], Field(min_length=1)]
    min_cover: Share = 1.0
    """The least share of the area's demand that has a free unit posted within reach."""
