"""What `build` and `locate` solve."""

from typing import Annotated, Literal

from pydantic import Field

from moveup_contracts.settings.base import Section, Share


class TableSettings(Section):
    model: Literal["mexprep", "amexprep", "mecrp"] = "mexprep"
    penalty: str | dict[str, float] = "coverage"
    changes: Annotated[int, Field(ge=0)] | Literal["half", "all"] = 0
    min_level_weight: Share = 0.001
    gap: Share = 0.0001


class LocateSettings(Section):
    max_sites: Annotated[int, Field(ge=1)] | None = None
    opening_cost: Share = 0
    relocation_cost: Share = 0
