"""What has been changed while the service runs: overrides, and policy and crew settings."""

from math import inf
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from moveup_contracts.overrides import ExtraDemand, ExtraSite, Override, overridden
from moveup_contracts.region import Region
from moveup_service.setting_changes import Replacements, replaced


class Booking(BaseModel):
    model_config = ConfigDict(frozen=True)

    id: str
    override: Override
    start_s: float
    by: str
    in_force: bool = False  # as the log has it, so that replicas agree whatever their clocks say

    @property
    def end_s(self) -> float:
        return self.override.end.timestamp()


class Amendments(BaseModel):
    model_config = ConfigDict(frozen=True)

    bookings: tuple[Booking, ...] = ()
    booked: int = 0  # ever
    settings: Replacements = Field(default_factory=dict)

    @property
    def in_force(self) -> list[Booking]:
        return [each for each in self.bookings if each.in_force]

    @property
    def due_s(self) -> float:
        """When an override next starts or ends."""
        return min((b.end_s if b.in_force else b.start_s for b in self.bookings), default=inf)

    @property
    def tables_key(self) -> str:
        """Names those of the changes that tables are built for. Empty: none."""
        threshold = self.settings.get("policy.threshold")
        named = [f"K={threshold.value}"] if threshold else []
        return " ".join(named + [each.id for each in self.in_force])

    @property
    def lasting(self) -> Self:
        """Without the overrides."""
        return self.model_copy(update={"bookings": ()})

    def outdates(self, tables_key: str) -> bool:
        """Whether tables made for that key lack a site or demand that there is now."""
        known = {word for word in tables_key.split() if not word.startswith("K=")}
        # The engine drops the places at a closed site in any case, and leaves the others alone.
        adding = {b.id for b in self.in_force if isinstance(b.override, ExtraSite | ExtraDemand)}
        return bool(adding - known)

    def at(self, now_s: float) -> Self:
        bookings = tuple(
            each.model_copy(update={"in_force": each.in_force or each.start_s <= now_s})
            for each in self.bookings
            if now_s < each.end_s
        )
        return self.model_copy(update={"bookings": bookings})

    def applied_to(self, region: Region) -> Region:
        return overridden(replaced(region, self.settings), [b.override for b in self.in_force])
