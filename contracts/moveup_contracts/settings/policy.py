"""How the engine advises, and the rules that protect crews."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from moveup_contracts.policies import POLICIES, PolicyKind, known_policy
from moveup_contracts.settings.base import Positive, Seconds, Section

PolicyName = Annotated[
    str, AfterValidator(known_policy), Field(json_schema_extra={"enum": [*POLICIES]})
]


class PolicySettings(Section):
    """How moves are chosen."""

    name: PolicyName = "table"
    """The policy."""
    threshold: Annotated[int, Field(ge=0)] | None = None
    """K. With more units free, `table` sends everyone home. Tables built with a K keep it."""
    assignment: Literal["mwbm", "lbap"] = "mwbm"
    """Which unit takes which of the level's sites: `mwbm` for the least total drive, `lbap` for the
    least longest drive and then the least total. On a tie nobody moves."""
    switch_s: Seconds = 180
    """Added to a drive that changes a unit's site, so that one long move beats a chain of short
    ones. The MEXPREP paper has 0."""
    moves_per_day: Annotated[float, Field(ge=0, le=100)] = 3
    """The budget of `lookahead`: relocations per unit per 24 hours on duty."""
    empty_minutes_per_day: Annotated[float, Field(gt=0, le=1_440)] | None = None
    """The look-ahead's budget for driving without a call, returns included, per unit per 24 hours
    on duty. By default there is none."""
    auto_accept: bool = False
    """Moves are accepted as they are made."""
    expire_s: Annotated[Seconds, Field(gt=0)] = 300
    """An unanswered move expires after this. It is advised again if it still holds."""
    rest_s: Annotated[Seconds, Field(ge=1)] = 900
    """How long a unit is left alone after a rejection or a posting by hand."""
    stale_s: Annotated[Seconds, Field(gt=0)] = 180
    """An older position is replaced by an estimate, and shown as stale."""

    @property
    def kind(self) -> PolicyKind:
        return POLICIES[self.name]


class CrewSettings(Section):
    """Rules that hold under every policy, in the service and in replay."""

    min_gap_s: Seconds = 0
    """No relocation this soon after the unit's last move."""
    max_drive_s: Seconds | None = None
    """No longer drive. A freed unit with no site that near takes the nearest."""
    max_per_shift: Annotated[int, Field(ge=0)] | None = None
    """The most relocations in a shift."""
    shift_s: Annotated[Positive, Field(ge=3_600)] = 43_200
    """When that count starts again, for a unit whose shift has no known end."""
    homeward_s: Seconds = 1_800
    """This near the end of its shift, a unit moves only to its home or nearer to it. The end comes
    from units.csv or an event's `shift_end`. 0 turns it off."""
    forbidden_sites: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """For a unit's id, the sites that it may not use."""
